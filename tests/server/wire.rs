//! Just enough HTTP for a test to be the invoker, and to be the service that an action calls.

use serde_json::Value;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

/// How long a test waits for what must happen.
pub const PATIENCE: Duration = Duration::from_secs(30);
/// How long it watches for what must not.
const GLANCE: Duration = Duration::from_millis(300);

pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "gave up waiting for: {what}");
        thread::sleep(Duration::from_millis(10));
    }
}

pub fn listen() -> (TcpListener, u16) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    (listener, port)
}

/// The first line and the body of the next message, unless the connection ends first.
fn read_message(stream: &mut BufReader<TcpStream>) -> Option<(String, Vec<u8>)> {
    let head: Vec<_> = stream.lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let length = head.iter().find_map(|line| line.to_lowercase().strip_prefix("content-length: ")?.parse().ok());
    let mut body = vec![0; length.unwrap_or(0)];
    stream.read_exact(&mut body).ok()?;
    Some((head.into_iter().next()?, body))
}

pub struct Connection(BufReader<TcpStream>);

impl Connection {
    pub fn open(port: u16) -> Self {
        let stream = TcpStream::connect(("127.0.0.1", port)).unwrap();
        stream.set_nodelay(true).unwrap();
        Self(BufReader::new(stream))
    }

    /// `target` is the method and the path.
    pub fn send(&mut self, target: &str, content_type: &str, body: &str) -> &mut Self {
        let headers = format!("Host: 127.0.0.1\r\nContent-Type: {content_type}\r\nContent-Length: {}", body.len());
        self.0.get_mut().write_all(format!("{target} HTTP/1.1\r\n{headers}\r\n\r\n{body}").as_bytes()).unwrap();
        self
    }

    pub fn post(&mut self, route: &str, body: &Value) -> &mut Self {
        self.send(&format!("POST {route}"), "application/json", &body.to_string())
    }

    pub fn is_unanswered(&self) -> bool {
        self.0.get_ref().set_read_timeout(Some(GLANCE)).unwrap();
        self.0.get_ref().peek(&mut [0]).is_err()
    }

    /// The status and the body, which is a string if it is not JSON.
    pub fn reply(&mut self) -> (u16, Value) {
        self.0.get_ref().set_read_timeout(Some(PATIENCE)).unwrap();
        let (first, body) = read_message(&mut self.0).expect("no reply came");
        let body = serde_json::from_slice(&body).unwrap_or_else(|_| String::from_utf8_lossy(&body).into());
        (first.split(' ').nth(1).unwrap().parse().unwrap(), body)
    }
}

/// A request that the service has yet to answer.
pub struct Held(TcpStream);

impl Held {
    pub fn answer(self) {
        self.write("HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok");
    }

    pub fn write(&self, text: &str) {
        (&self.0).write_all(text.as_bytes()).unwrap();
    }
}

/// Keeps its connections open. It leaves requests for `/held` to the test, and answers and records the others.
pub struct Service {
    port: u16,
    held: Receiver<Held>,
    answered: Arc<Mutex<Vec<String>>>,
}

impl Service {
    pub fn start() -> Self {
        let (listener, port) = listen();
        let (hold, held) = channel();
        let answered = Arc::<Mutex<Vec<String>>>::default();
        let log = Arc::clone(&answered);
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let (hold, log, mut stream) = (hold.clone(), Arc::clone(&log), BufReader::new(stream));
                thread::spawn(move || {
                    while let Some((first, _)) = read_message(&mut stream) {
                        let request = Held(stream.get_ref().try_clone().unwrap());
                        let path = first.split(' ').nth(1).unwrap();
                        if path == "/held" {
                            drop(hold.send(request));
                        } else {
                            log.lock().unwrap().push(path.to_owned());
                            request.answer();
                        }
                    }
                });
            }
        });
        Self { port, held, answered }
    }

    pub fn port(&self) -> u16 {
        self.port
    }

    pub fn url(&self, path: &str) -> String {
        format!("http://127.0.0.1:{}{path}", self.port)
    }

    pub fn next_held(&self) -> Held {
        self.held.recv_timeout(PATIENCE).expect("the request never arrived")
    }

    /// The paths of the requests that it has answered by itself.
    pub fn answered(&self) -> Vec<String> {
        self.answered.lock().unwrap().clone()
    }

    pub fn answered_count(&self) -> usize {
        self.answered.lock().unwrap().len()
    }
}
