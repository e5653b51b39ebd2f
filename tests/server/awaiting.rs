//! `end()` and `/await`.

use crate::server::{MARKER, Server, failed, ok, on_every_node, run_within};
use crate::support::{Project, node};
use crate::wire::{Service, eventually};
use serde_json::json;

pub const BACKGROUND: &str = "function main({ url }) {
  fetch(url).then(() => console.log('written')).finally(() => end());
  return { accepted: true };
}";
const NO_END: &str = "The deadline passed before the action called end().";

#[test]
fn run_answers_at_once_and_await_at_end() {
    on_every_node(|node| {
        let (service, server) = (Service::start(), Server::start(node, &[]).with(BACKGROUND));
        assert_eq!(server.termination().reply().0, 409);
        assert_eq!(server.run(json!({ "url": service.url("/held") })), ok(json!({ "accepted": true })));
        let mut termination = server.termination();
        assert!(termination.is_unanswered());
        assert_eq!(server.run(json!({})), failed(403, "System not ready, status is running."));
        assert_eq!(server.markers(), [0, 0]);

        service.next_held().answer();
        assert_eq!(termination.reply(), ok(json!({})));
        assert_eq!(server.termination().reply(), ok(json!({})));
        assert!(server.stdout().ends_with(&format!("written\n{MARKER}")), "{}", server.stdout());
        assert_eq!(server.markers(), [1, 1]);
    });
}

#[test]
fn an_end_before_the_response_waits_for_it() {
    let service = Service::start();
    let server = Server::start(&node(22), &[]).with("async function main({ url }) { end(); end(); await fetch(url); }");
    let mut response = server.begin(json!({ "url": service.url("/held") }));
    let request = service.next_held();
    let mut termination = server.termination();
    assert!(termination.is_unanswered());
    request.answer();
    assert_eq!([response.reply(), termination.reply()], [ok(json!({})), ok(json!({}))]);
}

#[test]
fn a_late_end_does_not_end_the_next_invocation() {
    on_every_node(|node| {
        let (service, server) = (Service::start(), Server::start(node, &[]).with(BACKGROUND));
        let params = json!({ "url": service.url("/held") });
        server.send("/run", run_within(500, params.clone())).reply();
        let late = service.next_held();
        assert_eq!([server.termination().reply(), server.termination().reply()], [0; 2].map(|_| failed(504, NO_END)));

        assert_eq!(server.run(params).0, 200);
        let (request, mut termination) = (service.next_held(), server.termination());
        late.answer();
        eventually("the late chain", || server.stdout().contains("written"));
        assert!(termination.is_unanswered());
        request.answer();
        assert_eq!(termination.reply().0, 200);
    });
}

#[test]
fn an_end_in_a_pooled_connections_callback_belongs_to_the_invocation_that_asked() {
    let code = r"let socket; const callbacks = [];
        function main({ port }) {
          socket ??= require('net').connect(port, '127.0.0.1').on('data', () => callbacks.shift()());
          callbacks.push(() => { console.log('called back'); end(); });
          socket.write('GET /held HTTP/1.1\r\n\r\n');
        }";
    on_every_node(|node| {
        let (service, server) = (Service::start(), Server::start(node, &[]).with(code));
        let params = json!({ "port": service.port() });
        for _ in 0..2 {
            server.run(params.clone());
            service.next_held().answer();
            assert_eq!(server.termination().reply().0, 200);
        }

        server.send("/run", run_within(300, params.clone())).reply();
        assert_eq!(server.termination().reply().0, 504);
        server.run(params);
        service.next_held().answer();
        eventually("the late reply", || server.stdout().matches("called back").count() == 3);
        assert!(server.termination().is_unanswered());
        service.next_held().answer();
        assert_eq!(server.termination().reply().0, 200);
    });
}

#[test]
fn an_action_that_never_responds_times_out_and_frees_the_runtime() {
    let server =
        Server::start(&node(22), &[]).with("const main = ({ hang }) => (hang ? new Promise(() => {}) : end());");
    let timeout = failed(504, "The deadline passed before the action responded or called end().");
    assert_eq!(server.send("/run", run_within(1000, json!({ "hang": true }))).reply(), timeout);
    assert_eq!(server.termination().reply(), timeout);
    assert_eq!(server.run(json!({})), ok(json!({})));
}

#[test]
fn a_deadline_that_passed_on_arrival_allows_the_response_and_no_more() {
    let server = Server::start(&node(22), &[]).with("const main = () => new Promise((done) => setTimeout(done, 50));");
    assert_eq!(server.send("/run", json!({ "deadline": "123" })).reply(), ok(json!({})));
    assert_eq!(server.termination().reply(), failed(504, NO_END));
}

#[test]
fn a_stray_error_fails_only_an_invocation_that_has_not_responded() {
    let code = "function main({ stray, early }) {
          setTimeout(() => { setTimeout(() => end()); eval(stray); });
          return early ? new Promise(() => {}) : { fine: true };
        }";
    on_every_node(|node| {
        let server = Server::start(node, &[]).with(code);
        for stray in ["throw new Error('stray')", "Promise.reject(new Error('stray'))"] {
            assert_eq!(server.run(json!({ "stray": stray })), ok(json!({ "fine": true })));
            assert_eq!(server.termination().reply(), ok(json!({})));
            let early = server.send("/run", run_within(5000, json!({ "stray": stray, "early": true }))).reply();
            assert_eq!(early, failed(502, "An error has occurred: Error: stray"), "{stray}");
            assert_eq!(server.termination().reply(), ok(json!({})));
        }
        assert_eq!(server.stderr().matches("after the response: Error: stray").count(), 2, "{}", server.stderr());
    });
}

#[test]
fn wait_in_run_holds_the_response_until_end() {
    let (service, server) = (Service::start(), Server::start(&node(22), &["--wait-in-run"]).with(BACKGROUND));
    let params = json!({ "url": service.url("/held") });
    let mut response = server.begin(params.clone());
    let request = service.next_held();
    assert!(response.is_unanswered());
    request.answer();
    assert_eq!((response.reply(), server.markers()), (ok(json!({ "accepted": true })), [1, 1]));
    assert_eq!(server.send("/run", run_within(300, params)).reply(), failed(504, NO_END));
}

#[test]
fn overlapping_invocations_are_awaited_by_id() {
    let project = Project::new(&[]);
    let mut command = Server::command(&project, &node(22), &[]);
    command.env("__OW_ALLOW_CONCURRENT", "true");
    let (service, server) = (Service::start(), Server::launch(command, project).with(BACKGROUND));
    let [first, _second] = ["a", "b"].map(|id| {
        let run = json!({ "value": { "url": service.url("/held") }, "activation_id": id });
        assert_eq!(server.send("/run", run).reply().0, 200);
        service.next_held()
    });
    let termination = |id| server.send("/await", json!({ "activation_id": id }));
    first.answer();
    assert_eq!(termination("a").reply(), ok(json!({})));
    assert!(termination("b").is_unanswered());
    assert_eq!(termination("c").reply().0, 409);
}
