//! The server: a thread for each connection, and one request on each.

mod gate;
mod wire;

use std::io::{self, Read};
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::sync::Mutex;
use std::thread;
use std::time::Duration;

use gate::Gate;
use probity_model::lock;

use crate::response::{Response, Status};
use crate::{Workbench, pages};

/// Gives the audit as it is now, if it has changed.
pub type Renew<'a> = dyn FnMut() -> Result<Option<Workbench>, String> + Send + 'a;

/// A browser opens connections ahead of need, and may never use them.
const PATIENCE: Duration = Duration::from_secs(20);

pub struct Server {
    listener: TcpListener,
    gate: Gate,
}

impl Server {
    /// Listens on loopback. With port 0, the system picks a free one.
    pub fn bind(port: u16) -> io::Result<Server> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        Ok(Server { gate: Gate::new(listener.local_addr()?.port())?, listener })
    }

    /// The address of the overview, with the token.
    pub fn url(&self) -> String {
        self.gate.url()
    }

    pub fn token(&self) -> &str {
        self.gate.token()
    }

    /// Takes the token of an earlier server. False if it is not one.
    pub fn adopt_token(&mut self, token: &str) -> bool {
        self.gate.adopt(token)
    }

    /// Answers until the process is stopped. `renew` is asked before each answer.
    pub fn run(&self, bench: Workbench, renew: &mut Renew<'_>) {
        let bench = &Mutex::new((bench, renew));
        thread::scope(|scope| {
            for stream in self.listener.incoming() {
                let serve = |stream| thread::Builder::new().spawn_scoped(scope, move || self.serve(stream, bench));
                // Out of threads or files: idle connections will soon give theirs back.
                if stream.and_then(serve).is_err() {
                    thread::sleep(Duration::from_millis(100));
                }
            }
        });
    }

    fn serve(&self, mut stream: TcpStream, bench: &Mutex<(Workbench, &mut Renew<'_>)>) -> io::Result<()> {
        stream.set_read_timeout(Some(PATIENCE))?;
        stream.set_write_timeout(Some(PATIENCE))?;
        let request = wire::read(&mut stream)?;
        let answer = |request: &wire::Request| {
            let (route, query) = self.gate.admit(request)?;
            let (bench, renew) = &mut *lock(bench);
            if let Some(new) = renew().map_err(|cause| Response::text(Status::Failed, &cause))? {
                *bench = new;
            }
            Ok(pages::answer(bench, route, query, request.form.as_deref()))
        };
        let response = request.and_then(|request| answer(&request)).unwrap_or_else(|refusal| refusal);
        wire::write(&mut stream, &response)?;
        // Closing with input unread would reset the connection, and the answer could be lost.
        stream.shutdown(Shutdown::Write)?;
        io::copy(&mut stream.take(1 << 20), &mut io::sink()).map(drop)
    }
}
