//! What a log cannot show about itself: the general verifications of Butin and Le Métayer, §5.

use probity_model::Kind;

/// What the controller must demonstrate about the logging of one kind of event.
pub fn assumption(kind: Kind) -> &'static str {
    match kind {
        Kind::Collect => "Every way in which personal data enters the system logs it, with its true type and time.",
        Kind::Derive => "Every computation whose result is personal data logs that result, with all of its sources.",
        Kind::Copy => "Every duplicate is logged: backups, caches, replicas, exports and test data.",
        Kind::Store => "Every move of data is logged, and each `place` names where the data really is.",
        Kind::Use => "Every read goes through code that logs it, and the purpose logged is the one served.",
        Kind::Forward => "Data can leave the system only through code that logs it, with the true recipient.",
        Kind::Delete => "It is logged only after the copy is beyond recovery.",
        Kind::Anonymize => "What remains cannot be linked to the person by any means reasonably likely to be used.",
        Kind::DeleteRequest | Kind::AccessRequest => {
            "Requests are logged on arrival, whichever way they come: form, mail or phone."
        }
        Kind::Extend => "The subject was told of the extension, and why.",
        Kind::DeleteOrder => "The order really reaches the recipient, who is bound to obey it.",
        Kind::Consent => "It was freely given and informed, or the basis named truly applies.",
        Kind::Withdraw => "Withdrawals and objections are logged on arrival, whichever way they come.",
        Kind::Declare => "The notice that the subject saw says what the policy says.",
        Kind::Register => "The types listed are no more than the chosen services need.",
        Kind::Unregister => "Every way of leaving a service logs it.",
        Kind::Review => "Someone really weighed whether the data is still needed.",
        Kind::Restrict | Kind::Unrestrict => "Every restriction is logged when it starts, and lifted only for cause.",
        Kind::Hold | Kind::Release => "Each hold has a legal ground, and is released when that ground ends.",
        Kind::BreakGlass => "Only those entitled can invoke it, and the reason logged is the real one.",
        Kind::Context => "Every change of context is logged before anything happens in the new one.",
        Kind::Own => "It names data that the subject holds outside the system.",
        Kind::Update => "Every change to personal data is logged.",
        Kind::Notify => "It is logged only once the notice has left, and its content is what the duty calls for.",
        Kind::Delivery => "It comes from the carrier, unaltered.",
        Kind::Lost => "A loss or breach would be detected, and is logged when it is.",
        Kind::Cancel => "It was the subject who took the request back, and freely.",
        Kind::Refuse => "The subject was told of the refusal, why, and how to complain.",
        Kind::Pause | Kind::Resume => {
            "The clock stops only while the subject owes an answer, and starts when that comes."
        }
        Kind::Active => "It is logged only for what the subject does, and not for what the system does in their name.",
        Kind::Present => {
            "The inventory is read from the store itself, and includes rows that are only marked as deleted."
        }
        Kind::Custom(_) => "Each is logged whenever it happens, and only then, with its keys spelt as in other events.",
        Kind::Done => "It is logged only once the action is complete.",
    }
}
