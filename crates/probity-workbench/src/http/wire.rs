//! Requests from bytes, and responses to bytes.

use std::io::{self, ErrorKind, Read, Write};

use crate::response::{Response, Status};

/// Room for the longest subject in a URL, beside other sites' cookies.
const MAX_HEAD_BYTES: usize = 64 << 10;
const MAX_FORM_BYTES: usize = 64 << 10;

/// `same-origin` keeps the token from other sites. `no-referrer` would also blank our forms' `Origin`.
const HEADERS: &str = "\
Content-Security-Policy: default-src 'none'; style-src 'self'; img-src data:; form-action 'self'; \
base-uri 'none'; frame-ancestors 'none'\r\n\
Referrer-Policy: same-origin\r\n\
X-Content-Type-Options: nosniff\r\n\
Cross-Origin-Resource-Policy: same-origin\r\n\
Cross-Origin-Opener-Policy: same-origin\r\n\
Cache-Control: no-store\r\n\
Connection: close\r\n";

pub struct Request {
    pub target: String,
    pub host: Option<String>,
    pub origin: Option<String>,
    pub authorization: Option<String>,
    /// The body of a POST. A GET has none.
    pub form: Option<Vec<u8>>,
}

/// The request, or the answer to one that cannot be served.
pub fn read(stream: &mut impl Read) -> io::Result<Result<Request, Response>> {
    let refuse = |status, why| Ok(Err(Response::text(status, why)));
    let (mut bytes, mut chunk) = (Vec::new(), [0; 8192]);
    loop {
        match stream.read(&mut chunk)? {
            0 => return Err(ErrorKind::UnexpectedEof.into()),
            count => bytes.extend(&chunk[..count]),
        }
        let mut headers = [httparse::EMPTY_HEADER; 100];
        let mut head = httparse::Request::new(&mut headers);
        let end = match head.parse(&bytes) {
            Ok(httparse::Status::Complete(end)) => end,
            Ok(httparse::Status::Partial) if bytes.len() < MAX_HEAD_BYTES => continue,
            Ok(httparse::Status::Partial) => {
                return refuse(Status::TooLarge, "The headers are over the limit of 64 KiB.");
            }
            Err(_) => return refuse(Status::BadRequest, "That is not an HTTP request."),
        };
        // A repeated header is joined, as HTTP says, and then matches nothing that is allowed.
        let header = |name: &str| {
            let values = head.headers.iter().filter(|header| header.name.eq_ignore_ascii_case(name));
            values
                .map(|header| String::from_utf8_lossy(header.value).into_owned())
                .reduce(|all, next| all + "," + &next)
        };
        let form = match (head.method, header("content-length").and_then(|length| length.parse().ok())) {
            (Some("GET"), _) => None,
            (Some("POST"), Some(length @ ..=MAX_FORM_BYTES)) => {
                let mut form = vec![0; length];
                bytes[end..].chain(stream).read_exact(&mut form)?;
                Some(form)
            }
            (Some("POST"), Some(_)) => return refuse(Status::TooLarge, "The form is over the limit of 64 KiB."),
            (Some("POST"), None) => return refuse(Status::BadRequest, "A form needs a Content-Length."),
            _ => return refuse(Status::NotImplemented, "Only GET and POST are served."),
        };
        let target = head.path.unwrap_or_default().to_owned();
        return Ok(Ok(Request {
            target,
            host: header("host"),
            origin: header("origin"),
            authorization: header("authorization"),
            form,
        }));
    }
}

pub fn write(stream: &mut impl Write, Response { status, media, location, body }: &Response) -> io::Result<()> {
    let location = location.as_ref().map(|link| format!("Location: {link}\r\n")).unwrap_or_default();
    let about = format!("Content-Type: text/{media}; charset=utf-8\r\nContent-Length: {}\r\n", body.len());
    stream.write_all(format!("HTTP/1.1 {}\r\n{HEADERS}{location}{about}\r\n{body}", status.line()).as_bytes())
}
