//! Who may come in. Other users of the machine lack the token, and other sites in the auditor's
//! browser lack it too and would give themselves away by their `Host` or `Origin`.

use std::io;

use super::wire::Request;
use crate::response::{Response, Status};

pub struct Gate {
    port: u16,
    /// It travels in the path, since a cookie would also go to every other port of loopback.
    token: String,
}

impl Gate {
    pub fn new(port: u16) -> io::Result<Gate> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(|error| io::Error::other(format!("no random numbers: {error}")))?;
        Ok(Gate { port, token: format!("{:032x}", u128::from_le_bytes(bytes)) })
    }

    pub fn token(&self) -> &str {
        &self.token
    }

    /// Takes one that another gate made, in place of its own. False if `token` is not such a one.
    pub fn adopt(&mut self, token: &str) -> bool {
        let is_alike = token.len() == self.token.len() && token.bytes().all(|byte| byte.is_ascii_hexdigit());
        if is_alike {
            token.clone_into(&mut self.token);
        }
        is_alike
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.token)
    }

    /// The route and the query of a request that may come in.
    pub fn admit<'r>(&self, request: &'r Request) -> Result<(&'r str, &'r str), Response> {
        let refuse = |why| Response::text(Status::Forbidden, why);
        let host = request.host.as_deref().unwrap_or_default();
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        if !["127.0.0.1", "localhost"].contains(&name) || port != self.port.to_string() {
            return Err(refuse("The Host is not this server's."));
        }
        // A browser names the origin of every form that it sends.
        if request.origin.as_ref().map_or(request.form.is_some(), |origin| *origin != format!("http://{host}")) {
            return Err(refuse("The Origin is not this server's."));
        }
        let (path, query) = request.target.split_once('?').unwrap_or((&request.target, ""));
        let bearer = request.authorization.as_deref().and_then(|header| header.split_once(' '));
        match path.strip_prefix('/').and_then(|path| path.split_once('/')) {
            Some((token, route)) if self.accepts(token) => Ok((route, query)),
            _ if path == "/metrics" => match bearer {
                Some((scheme, token)) if scheme.eq_ignore_ascii_case("bearer") && self.accepts(token) => {
                    Ok(("metrics", query))
                }
                _ => Err(refuse("Send the token of the address that `probity serve` printed, as a bearer token.")),
            },
            _ => Err(refuse("Open the whole address that `probity serve` printed. It may be new at each start.")),
        }
    }

    /// Takes as long wherever the first wrong byte is.
    fn accepts(&self, token: &str) -> bool {
        let differences =
            token.bytes().zip(self.token.bytes()).fold(0, |all, (a, b)| std::hint::black_box(all | a ^ b));
        token.len() == self.token.len() && differences == 0
    }
}
