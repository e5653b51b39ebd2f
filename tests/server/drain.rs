//! `--semantics drain`: the response waits for all work, and for nothing else.

use crate::server::{Server, failed, ok, on_every_node, run_within};
use crate::support::Project;
use crate::wire::{Service, listen};
use serde_json::json;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::sync::mpsc::{Receiver, channel};
use std::thread;

/// Runs `code` without waiting for it. In it, `write()` makes the request that the service holds.
const ACTION: &str = r"
const [fs, http, http2, net, zlib] = ['fs', 'http', 'http2', 'net', 'zlib'].map(require);
const sleep = require('timers/promises').setTimeout;
setInterval(() => {}, 10);
(function beat() { setTimeout(beat, 40_000); })();
function main({ code, port }) {
  const url = `http://127.0.0.1:${port}`;
  const write = () => fetch(url + '/held');
  eval(code);
}";

fn draining(node: &Path) -> Server {
    Server::start(node, &["--semantics", "drain"]).with(ACTION)
}

#[test]
fn the_response_waits_for_every_kind_of_work() {
    let kinds = [
        "write()",
        "http.get(url + '/held')",
        "fetch(url).then((reply) => reply.text()).then(write)",
        "setTimeout(write, 50)",
        "(async () => { for (let i = 0; i < 3; i++) await sleep(400); write(); })()",
        "let n = 0; (function step() { if (++n < 4) setTimeout(step, 20); else write(); })()",
        "const poll = setInterval(() => { clearInterval(poll); write(); }, 5); sleep(100)",
        "fs.promises.readdir('.').then(write)",
        "require('crypto').pbkdf2('a', 'b', 100000, 8, 'sha256', () => zlib.gzip('text', write))",
        "require('child_process').execFile(process.execPath, ['-p', '1'], write)",
        "new (require('worker_threads').Worker)('', { eval: true }).on('exit', write)",
        r"net.connect(port, '127.0.0.1').write('ASK /held\r\n\r\n')",
        r"net.connect(port, '127.0.0.1').resume().end('ASK /held\r\n\r\n')",
        "const peer = http2.createServer((_, reply) => write().then(() => reply.end())).listen(0, '127.0.0.1', () =>
           http2.connect(`http://127.0.0.1:${peer.address().port}`).request().end().resume())",
    ];
    on_every_node(|node| {
        let (service, server) = (Service::start(), draining(node));
        for code in kinds {
            let mut response = server.begin(json!({ "code": code, "port": service.port() }));
            let request = service.next_held();
            assert!(response.is_unanswered(), "{code}");
            request.answer();
            assert_eq!(response.reply(), ok(json!({})), "{code}");
        }
        assert_eq!(server.markers(), [kinds.len(); 2]);
    });
}

#[test]
fn the_response_waits_for_the_rest_of_a_body_that_is_being_read() {
    on_every_node(|node| {
        let (service, server) = (Service::start(), draining(node));
        for code in ["write().then((reply) => reply.text())", "http.get(url + '/held', (reply) => reply.resume())"] {
            let mut response = server.begin(json!({ "code": code, "port": service.port() }));
            let request = service.next_held();
            request.write("HTTP/1.1 200 OK\r\nContent-Length: 4\r\n\r\nha");
            assert!(response.is_unanswered(), "{code}");
            request.write("lf");
            assert_eq!(response.reply(), ok(json!({})), "{code}");
        }
    });
}

#[test]
fn idle_connections_and_heartbeats_hold_nothing_up() {
    let kinds = [
        "fetch(url)",
        "http.get(url, { agent: new http.Agent({ keepAlive: true }) }, (reply) => reply.resume())",
        "http.get(url, () => {})",
        "net.connect(port, '127.0.0.1')",
        r"net.connect(port, '127.0.0.1').resume().write('ASK /now\r\n\r\n')",
        "net.createServer().listen(0, '127.0.0.1'); fs.watch('tmp')",
        "require('dgram').createSocket('udp4').bind(0, '127.0.0.1')",
        "setInterval(() => {}, 20)",
        "setInterval(write, 500); sleep(700)",
        "(function beat() { setTimeout(beat, 50); })()",
        "(async function beat() { await fetch(url); setTimeout(() => beat(), 100); })()",
        "const timer = setTimeout(() => timer.refresh(), 50)",
        "setTimeout(write, 40_000).unref()",
        "setTimeout(write, 3_600_000)",
        "process.on('SIGHUP', () => {})",
    ];
    on_every_node(|node| {
        let (service, server) = (Service::start(), draining(node));
        for code in kinds {
            let run = run_within(20_000, json!({ "code": code, "port": service.port() }));
            assert_eq!(server.send("/run", run).reply(), ok(json!({})), "{code}");
        }
    });
}

#[test]
fn work_that_missed_its_deadline_does_not_hold_the_next_invocation() {
    on_every_node(|node| {
        let (service, server) = (Service::start(), draining(node));
        let stuck = run_within(1000, json!({ "code": "write()", "port": service.port() }));
        let timeout = failed(504, "The deadline passed before the action finished its pending work.");
        assert_eq!(server.send("/run", stuck).reply(), timeout);
        assert_eq!(server.run(json!({ "code": "fetch(url)", "port": service.port() })), ok(json!({})));
    });
}

/// A PostgreSQL server that hands the connection to the test at each query.
fn postgres() -> (u16, Receiver<TcpStream>) {
    let (listener, port) = listen();
    let (asked, queries) = channel();
    thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        let mut message = [0; 1024];
        while let Ok(1..) = stream.read(&mut message) {
            match message[0] {
                b'Q' => drop(asked.send(stream.try_clone().unwrap())),
                _ => stream.write_all(b"R\0\0\0\x08\0\0\0\0Z\0\0\0\x05I").unwrap(),
            }
        }
    });
    (port, queries)
}

#[test]
fn a_real_pool_holds_the_response_for_its_query_but_not_for_its_idle_timeout() {
    let code = "let pool;
        function main({ port }) {
          pool ??= new (require('pg').Pool)({ host: '127.0.0.1', port, user: 'u', idleTimeoutMillis: 50_000 });
          pool.query('DELETE FROM carts');
        }";
    on_every_node(|node| {
        let project = Project::new(&[]).with_packages("server");
        let server = Server::launch(Server::command(&project, node, &["--semantics", "drain"]), project).with(code);
        let (port, queries) = postgres();
        for _ in 0..2 {
            let mut response = server.begin(json!({ "port": port }));
            let mut connection = queries.recv_timeout(crate::wire::PATIENCE).unwrap();
            assert!(response.is_unanswered());
            connection.write_all(b"C\0\0\0\x0dDELETE 1\0Z\0\0\0\x05I").unwrap();
            assert_eq!(response.reply(), ok(json!({})));
        }
    });
}
