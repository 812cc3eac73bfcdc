//! What the server answers.

#[derive(Clone, Copy)]
pub enum Status {
    Ok,
    SeeOther,
    BadRequest,
    Forbidden,
    NotFound,
    TooLarge,
    Failed,
    NotImplemented,
}

impl Status {
    pub fn line(self) -> &'static str {
        match self {
            Status::Ok => "200 OK",
            Status::SeeOther => "303 See Other",
            Status::BadRequest => "400 Bad Request",
            Status::Forbidden => "403 Forbidden",
            Status::NotFound => "404 Not Found",
            Status::TooLarge => "413 Content Too Large",
            Status::Failed => "500 Internal Server Error",
            Status::NotImplemented => "501 Not Implemented",
        }
    }
}

pub struct Response {
    pub status: Status,
    /// The subtype of `text`.
    pub media: &'static str,
    pub location: Option<String>,
    pub body: String,
}

impl Response {
    pub fn new(status: Status, media: &'static str, body: String) -> Response {
        Response { status, media, location: None, body }
    }

    pub fn text(status: Status, text: &str) -> Response {
        Response::new(status, "plain", format!("{text}\n"))
    }

    /// `link` must be percent-encoded.
    pub fn see(link: String) -> Response {
        Response { location: Some(link), ..Response::text(Status::SeeOther, "Recorded.") }
    }
}
