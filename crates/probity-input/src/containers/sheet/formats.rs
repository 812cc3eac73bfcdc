//! Number formats that make a cell show another identifier than it holds.

/// A piece of one section of a format.
#[derive(Clone, Copy, PartialEq)]
enum Piece {
    /// `0`, which shows a zero where the number has no digit, or `#` or `?`, which do not.
    Digit {
        is_padded: bool,
    },
    /// `@` or `General`: the value as it is.
    Value,
    Literal(char),
    /// A decimal point, a thousands separator, a percentage or an exponent.
    AmountMark,
}

/// A format that may pad a value, or add text to it.
pub(super) struct NumberFormat {
    for_numbers: Vec<Piece>,
    for_text: Vec<Piece>,
}

impl NumberFormat {
    /// None for a format that shows every identifier as it is.
    pub fn parse(code: &str) -> Option<NumberFormat> {
        let sections = sections(code);
        let has_text = |pieces: &[Piece]| pieces.iter().any(|it| matches!(it, Piece::Literal(c) if *c != ' '));
        let zeros = sections[0].iter().filter(|&&piece| piece == Piece::Digit { is_padded: true }).count();
        let is_for_identifiers = !sections[0].contains(&Piece::AmountMark) && (zeros > 1 || has_text(&sections[0]));
        let for_numbers = if is_for_identifiers { sections[0].clone() } else { Vec::new() };
        let last = sections.last().filter(|pieces| code.contains('@') && has_text(pieces));
        let for_text = last.cloned().unwrap_or_default();
        (is_for_identifiers || !for_text.is_empty()).then_some(NumberFormat { for_numbers, for_text })
    }

    /// What a cell that holds `value` shows, if that is something else.
    pub fn shown(&self, value: &str, is_number: bool) -> Option<String> {
        let pieces = if is_number { &self.for_numbers } else { &self.for_text };
        let first_digit = pieces.iter().position(|piece| matches!(piece, Piece::Digit { .. }));
        // Digits fill their places from the right, and the first place takes all that are left.
        let (mut digits, mut backwards) = (value.chars().rev(), Vec::new());
        for (index, piece) in pieces.iter().enumerate().rev() {
            match *piece {
                Piece::Digit { is_padded } => match digits.next() {
                    Some(digit) => backwards.push(digit),
                    None if is_padded => backwards.push('0'),
                    None => {}
                },
                Piece::Value => backwards.extend(digits.by_ref()),
                Piece::Literal(c) => backwards.push(c),
                Piece::AmountMark => {}
            }
            if Some(index) == first_digit {
                backwards.extend(digits.by_ref());
            }
        }
        let shown = String::from_iter(backwards.into_iter().rev()).trim().to_owned();
        (!shown.is_empty() && shown != value).then_some(shown)
    }
}

/// The parts of a format between its semicolons. The first is for positive numbers, and the last may be for text.
fn sections(code: &str) -> Vec<Vec<Piece>> {
    let (mut sections, mut pieces, mut chars) = (Vec::new(), Vec::new(), code.chars());
    while let Some(next) = chars.next() {
        match next {
            ';' => sections.push(std::mem::take(&mut pieces)),
            '0' | '#' | '?' => pieces.push(Piece::Digit { is_padded: next == '0' }),
            '.' | ',' | '%' => pieces.push(Piece::AmountMark),
            'E' | 'e' if chars.as_str().starts_with(['+', '-']) => pieces.push(Piece::AmountMark),
            '@' => pieces.push(Piece::Value),
            'G' | 'g' if chars.as_str().get(..6).is_some_and(|rest| rest.eq_ignore_ascii_case("eneral")) => {
                chars.nth(5);
                pieces.push(Piece::Value);
            }
            '"' => pieces.extend(chars.by_ref().take_while(|&c| c != '"').map(Piece::Literal)),
            '\\' => {
                if let Some(escaped) = chars.next() {
                    pieces.push(Piece::Literal(escaped));
                }
            }
            // These only fill space with the next character.
            '_' | '*' => {
                chars.next();
            }
            // A colour, a condition or a locale.
            '[' => chars = chars.as_str().split_once(']').map_or("", |(_, rest)| rest).chars(),
            other => pieces.push(Piece::Literal(other)),
        }
    }
    sections.push(pieces);
    sections
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn padding_and_added_text_change_an_identifier() {
        let shown = |code, value: &str| NumberFormat::parse(code)?.shown(value, value.parse::<f64>().is_ok());
        for (code, value, expected) in [
            ("0000", "41", "0041"),
            ("\"C-\"0", "41", "C-41"),
            ("000\\-00\\-0000", "12345678", "012-34-5678"),
            ("[Blue]\\uGeneral", "41", "u41"),
            ("\"EU-\"@", "a1", "EU-a1"),
        ] {
            assert_eq!(shown(code, value).as_deref(), Some(expected), "{code}");
        }
        for code in
            ["General", "0", "00", "@", "0.00", "#,##0", "0_ ", "0;[Red]-0", "0.00E+00", "\"$\"#,##0", ";;;", ""]
        {
            assert_eq!((shown(code, "4141"), shown(code, "a1")), (None, None), "{code}");
        }
    }
}
