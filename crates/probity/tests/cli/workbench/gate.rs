//! Whom the server answers.

use super::assert_has;
use super::client::Served;
use crate::sandbox::{SHOP, Sandbox};

#[test]
fn only_this_runs_token_opens_a_page() {
    let sandbox = Sandbox::new();
    let (served, other) = (Served::start(&sandbox, SHOP), Served::start(&sandbox, SHOP));
    let (host, token) = (&served.host, &served.token);
    assert!(host.starts_with("127.0.0.1:") && token.len() == 32);
    for path in [
        "",
        "/",
        "findings",
        "style.css",
        &format!("{}/", other.token),
        &format!("{}/", &token[..31]),
        &format!("{token}0/"),
    ] {
        let reply = served.send(&format!("GET /{path} HTTP/1.1\r\nHost: {host}\r\n\r\n"));
        assert!(
            reply.status == 403 && !reply.body.contains(token) && !reply.body.contains("Shop"),
            "{path}: {reply:?}"
        );
    }
    let head = served.get("").head;
    assert_has(
        &head,
        &["200 OK", "default-src 'none'", "frame-ancestors 'none'", "no-store", "Referrer-Policy: same-origin"],
    );
    assert!(!head.contains("unsafe") && !head.contains("script-src"));
}

#[test]
fn another_host_or_origin_is_refused_even_with_the_token() {
    let sandbox = Sandbox::new();
    let served = Served::start(&sandbox, SHOP);
    let (host, port) = (&served.host, served.host.rsplit(':').next().unwrap());
    let status = |headers: &str| served.send(&format!("GET /{}/ HTTP/1.1\r\n{headers}\r\n", served.token)).status;
    assert_eq!(status(&format!("Host: localhost:{port}\r\n")), 200);
    for headers in [
        String::new(),
        format!("Host: example.org:{port}\r\n"),
        "Host: 127.0.0.1\r\n".to_owned(),
        format!("Host: {host}\r\nHost: example.org\r\n"),
        format!("Host: {host}\r\nOrigin: http://example.org\r\n"),
    ] {
        assert_eq!(status(&headers), 403, "{headers}");
    }
    let id = &sandbox.run(&format!("check --format json --rule break-glass {SHOP}")).findings(&["id"])[0];
    let form = format!("id={id}&decision=cleared&by=dpo");
    for origin in ["", "Origin: null\r\n", "Origin: http://127.0.0.1\r\n"] {
        assert_eq!(served.post_with(origin, &form).status, 403, "{origin}");
    }
    assert_eq!(served.get(&format!("review?{form}")).status, 200);
    assert!(!sandbox.path("decisions.jsonl").exists());
    assert_eq!(served.post(&form).status, 303);
}

#[test]
fn a_bad_or_idle_request_does_not_stop_the_server() {
    let sandbox = Sandbox::new();
    let served = Served::start(&sandbox, SHOP);
    let _idle = std::net::TcpStream::connect(&served.host).unwrap();
    assert_eq!(served.send("\0\u{1}\r\n\r\n").status, 400);
    assert_eq!(served.send("DELETE / HTTP/1.1\r\n\r\n").status, 501);
    assert_eq!(served.send("POST / HTTP/1.1\r\n\r\n").status, 400);
    assert_eq!(served.send("POST / HTTP/1.1\r\nContent-Length: 99999999999\r\n\r\n").status, 413);
    assert_eq!(served.get(&"a".repeat(100_000)).status, 413);
    for link in ["policy.toml", "design", "finding", "finding?id=0123456789abcdef", "person?subject=%ff", "review?id=x"]
    {
        assert_eq!(served.get(link).status, 404, "{link}");
    }
    for link in ["findings?page=0", "findings?page=18446744073709551615&when=%", "people?page=-1&q=%00"] {
        assert_eq!(served.get(link).status, 200, "{link}");
    }
}

#[test]
fn a_port_in_use_or_a_bad_log_is_refused_before_any_address_is_printed() {
    let sandbox = Sandbox::new();
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port().to_string();
    sandbox.run(&format!("serve --port {port} {SHOP}")).assert_refused(&["cannot listen", &port]);
    sandbox.write("bad.jsonl", "{}\n").run(&format!("serve {SHOP} bad.jsonl")).assert_refused(&["bad.jsonl:1"]);
}
