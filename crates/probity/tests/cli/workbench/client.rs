//! A `probity serve` of the test's own, and a client for it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::process::Child;

use crate::sandbox::Sandbox;

pub struct Served {
    child: Child,
    pub host: String,
    pub token: String,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub head: String,
    pub body: String,
}

impl Served {
    pub fn start(sandbox: &Sandbox, arguments: &str) -> Served {
        let (mut child, mut url) = (sandbox.command(&format!("serve {arguments}")).spawn().unwrap(), String::new());
        BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut url).unwrap();
        let ["http:", "", host, token, "\n"] = url.split('/').collect::<Vec<_>>()[..] else {
            panic!("{url}{:?}", child.wait_with_output());
        };
        Served { child, host: host.to_owned(), token: token.to_owned() }
    }

    pub fn send(&self, request: &str) -> Reply {
        let (mut stream, mut text) = (TcpStream::connect(&self.host).unwrap(), String::new());
        stream.write_all(request.as_bytes()).and_then(|()| stream.shutdown(Shutdown::Write)).unwrap();
        stream.read_to_string(&mut text).unwrap();
        let (head, body) = text.split_once("\r\n\r\n").unwrap();
        Reply { status: head[9..12].parse().unwrap(), head: head.to_owned(), body: body.to_owned() }
    }

    pub fn get(&self, link: &str) -> Reply {
        self.send(&format!("GET /{}/{link} HTTP/1.1\r\nHost: {}\r\n\r\n", self.token, self.host))
    }

    /// `headers` are whole lines.
    pub fn post_with(&self, headers: &str, form: &str) -> Reply {
        let Served { token, host, .. } = self;
        let length = form.len();
        self.send(&format!(
            "POST /{token}/review HTTP/1.1\r\nHost: {host}\r\n{headers}Content-Length: {length}\r\n\r\n{form}"
        ))
    }

    pub fn post(&self, form: &str) -> Reply {
        self.post_with(&format!("Origin: http://{}\r\n", self.host), form)
    }

    #[track_caller]
    pub fn words(&self, link: &str) -> String {
        let reply = self.get(link);
        assert_eq!(reply.status, 200, "{link}: {reply:?}");
        super::words(&reply.body)
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
