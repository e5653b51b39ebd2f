//! The Lambda layer, against AWS's emulator and its own runtime clients.

mod function;
mod install;

use crate::support::{Project, node};
use crate::wire::{Service, eventually, listen};
use function::Function;
use serde_json::{Value, json};
use std::process::Command;

const NODES: [u32; 2] = [22, 24];
const REGISTRATION: &str = "POST /2020-01-01/extension/register";
const SHORT_TIMEOUT: [(&str, &str); 2] = [("AWS_LAMBDA_FUNCTION_TIMEOUT", "6"), ("PGRAPH_END_MARGIN_MS", "2000")];

/// Runs the event's `before`, starts a request that ends the invocation, and responds with its process id.
const HANDLER: &str = "exports.handler = async ({ url, before }) => {
  await eval(before);
  if (url) fetch(url).then(() => console.log('written')).finally(() => end());
  return process.pid;
};";

/// Checks that invocation `number` responds while its request is pending, and lasts until that is answered.
fn held_until_end(function: &Function, service: &Service, number: usize, before: &str) -> Value {
    let mut invocation = function.invoke(json!({ "url": service.url("/held"), "before": before }));
    let request = service.next_held();
    function.await_posted(number);
    assert!(invocation.is_unanswered());
    request.answer();
    invocation.reply().1
}

#[test]
fn both_clients_build_into_add_ons_that_load() {
    assert!(install::emulator().is_file());
    for (major, addon) in [(22, "../dist/rapid-client.node"), (24, "rapid-client.node")] {
        let mut load = Command::new(node(major));
        load.args(["-p", "Object.keys(require(process.argv[1])).join()"])
            .arg(install::client(major).with_file_name(addon));
        assert_eq!(load.env("AWS_LAMBDA_RUNTIME_API", "127.0.0.1:1").output().unwrap().stdout, b"next,done,error\n");
    }
}

#[test]
fn without_the_layer_the_invocation_is_over_while_its_work_is_pending() {
    let (service, function) = (Service::start(), Function::start(24, HANDLER, &[("NODE_OPTIONS", "")]));
    assert!(function.invoke(json!({ "url": service.url("/held") })).reply().1.is_number());
    assert_eq!(function.count("written"), 0);
}

#[test]
fn the_response_is_posted_at_once_and_the_invocation_lasts_until_end() {
    for major in NODES {
        for http_client in ["false", "true"] {
            let env = [("AWS_LAMBDA_NODEJS_USE_ALTERNATIVE_CLIENT_1", http_client)];
            let (service, function) = (Service::start(), Function::start(major, HANDLER, &env));
            let process = held_until_end(&function, &service, 1, "");
            assert_eq!(held_until_end(&function, &service, 2, ""), process);
            assert_eq!([function.count("written"), function.count("pgraph:")], [2, 0]);
        }
    }
}

#[test]
fn a_handler_that_throws_is_held_too() {
    let code = "exports.handler = async ({ url }) => { fetch(url).finally(() => end()); throw new Error('refused'); };";
    for major in NODES {
        let (service, function) = (Service::start(), Function::start(major, code, &[]));
        assert_eq!(held_until_end(&function, &service, 1, "")["errorMessage"], "refused");
    }
}

#[test]
fn a_streaming_handler_is_held_too() {
    let code = "exports.handler = awslambda.streamifyResponse(async ({ url }, stream) => {
      fetch(url).finally(() => end());
      stream.end('streamed');
    });";
    for major in NODES {
        let (service, function) = (Service::start(), Function::start(major, code, &[]));
        for number in 1..=2 {
            assert_eq!(held_until_end(&function, &service, number, ""), "streamed");
        }
    }
}

#[test]
fn a_callback_handler_still_responds_when_the_loop_is_empty() {
    let code =
        "exports.handler = (event, context, callback) => { setTimeout(() => end(), 20); callback(null, event); };";
    let function = Function::start(22, code, &[]);
    for number in 1..=3 {
        assert_eq!(function.invoke(json!(number)).reply().1, number);
    }
}

#[test]
fn an_end_that_comes_first_or_twice_releases_its_own_invocation_only() {
    for major in NODES {
        let (service, function) = (Service::start(), Function::start(major, HANDLER, &[]));
        for _ in 0..30 {
            assert!(function.invoke(json!({ "before": "end(); end();" })).reply().1.is_number());
        }
        let again_later = "new Promise((resume) => (global.resume = resume)).then(() => end()); end();";
        function.invoke(json!({ "before": again_later })).reply();
        held_until_end(&function, &service, 32, "resume()");
        assert_eq!(function.count("pgraph:"), 0);
    }
}

#[test]
fn it_lets_go_before_the_deadline_and_the_late_end_releases_nothing() {
    for major in NODES {
        let (service, function) = (Service::start(), Function::start(major, HANDLER, &SHORT_TIMEOUT));
        let never = "void new Promise((resume) => (global.resume = resume)).then(() => end())";
        let process = function.invoke(json!({ "before": never })).reply().1;
        assert!(process.is_number(), "{process}");
        assert_eq!(function.count("pgraph: end() was not called for "), 1);
        assert_eq!(held_until_end(&function, &service, 2, "resume()"), process);
    }
}

#[test]
fn an_error_during_the_hold_is_logged_and_the_other_work_finishes() {
    for major in NODES {
        let (service, function) = (Service::start(), Function::start(major, HANDLER, &[]));
        let mut processes = Vec::new();
        for (index, fail) in ["throw new Error('stray')", "Promise.reject(new Error('stray'))"].iter().enumerate() {
            let before = format!("void fetch('{}').then(() => setTimeout(() => {{ {fail} }}))", service.url("/held"));
            let other = Service::start();
            let mut invocation = function.invoke(json!({ "url": other.url("/held"), "before": before }));
            function.await_posted(index + 1);
            service.next_held().answer();
            eventually("the error", || function.count("after the response to ") == index + 1);
            assert!(invocation.is_unanswered());
            other.next_held().answer();
            processes.push(invocation.reply().1);
        }
        assert!(processes[0].is_number() && processes[0] == processes[1], "{processes:?}");
    }
}

#[test]
fn an_error_before_the_response_still_fails_the_invocation() {
    for major in NODES {
        let function = Function::start(major, HANDLER, &[]);
        let crash = "new Promise(() => setTimeout(() => { throw new Error('early'); }))";
        let failure = function.invoke(json!({ "before": crash })).reply().1;
        assert!(failure["errorType"].is_string(), "{failure}");
        assert!(function.invoke(json!({ "before": "end()" })).reply().1.is_number());
    }
}

#[test]
fn an_exit_during_the_hold_does_not_hang_until_the_timeout() {
    for major in NODES {
        let (service, function) = (Service::start(), Function::start(major, HANDLER, &[]));
        let exit = format!("void fetch('{}').then(() => process.exit(3))", service.url("/held"));
        let mut invocation = function.invoke(json!({ "before": exit }));
        function.await_posted(1);
        service.next_held().answer();
        invocation.reply();
        assert_eq!(function.count("pgraph: the process exited with code 3 before end()"), 1);
        assert!(function.invoke(json!({ "before": "end()" })).reply().1.is_number());
    }
}

#[test]
fn workers_and_child_processes_do_not_register() {
    let spawn = "require('child_process').execFileSync(process.execPath, ['-e', 'end()']);
        require('events').once(new (require('worker_threads').Worker)('end()', { eval: true }), 'exit')";
    for major in NODES {
        let (service, function) = (Service::start(), Function::start(major, HANDLER, &[]));
        assert!(held_until_end(&function, &service, 1, spawn).is_number());
        assert_eq!([function.count(REGISTRATION), function.count("pgraph:")], [1, 0]);
    }
}

#[test]
fn the_runtime_registers_and_not_the_npx_that_starts_it() {
    let start = format!("require('child_process').fork({:?}, ['app.handler']);", install::client(24));
    let launcher = Project::new(&[("npx-cli.js", &start)]);
    let function = Function::start_with(&launcher.dir().join("npx-cli.js"), 24, HANDLER, &[]);
    assert!(held_until_end(&function, &Service::start(), 1, "").is_number());
}

#[test]
fn a_node_that_a_wrapper_script_runs_first_does_not_register() {
    // One Node that ends before the runtime starts, and one that runs beside it, as an external extension does.
    let script =
        r#""$1" -e 'end()'; "$1" -e 'process.stdin.resume()' < <(exec tail --pid=$$ -f /dev/null) & exec "$@""#;
    for major in NODES {
        let wrapper = ["/bin/bash", "-c", script, "wrapper"];
        let function = Function::start_behind(&wrapper, &install::client(major), major, HANDLER, &[]);
        let service = Service::start();
        let process = held_until_end(&function, &service, 1, "");
        assert_eq!(held_until_end(&function, &service, 2, ""), process);
        assert_eq!([function.count(REGISTRATION), function.count("pgraph:"), function.count("written")], [1, 0, 2]);
    }
}

#[test]
fn a_rejection_after_a_streamed_response_has_ended_spares_the_other_work() {
    let code = "exports.handler = awslambda.streamifyResponse(async ({ url }, stream) => {
      fetch(url).then(() => console.log('written by', process.pid)).finally(() => end());
      stream.end(String(process.pid));
      Promise.reject(new Error('stray'));
    });";
    for major in NODES {
        let (service, function) = (Service::start(), Function::start(major, code, &[]));
        let process = held_until_end(&function, &service, 1, "");
        assert_eq!(held_until_end(&function, &service, 2, ""), process);
        assert_eq!(
            [function.count(&format!("written by {process}")), function.count("after the response to ")],
            [2, 2]
        );
    }
}

#[test]
fn a_custom_runtime_is_held_with_a_warning() {
    let runtime = Project::new(&[(
        "runtime.mjs",
        "const api = `http://${process.env.AWS_LAMBDA_RUNTIME_API}/2018-06-01/runtime/invocation`;
         const { handler } = await import(process.env.LAMBDA_TASK_ROOT + '/app.js');
         for (;;) {
           const next = await fetch(`${api}/next`);
           const [id, result] = [next.headers.get('lambda-runtime-aws-request-id'), await handler(await next.json())];
           await fetch(`${api}/${id}/response`, { method: 'POST', body: JSON.stringify(result) });
         }",
    )]);
    let function = Function::start_with(&runtime.dir().join("runtime.mjs"), 24, HANDLER, &[]);
    for number in 1..=2 {
        assert!(held_until_end(&function, &Service::start(), number, "").is_number());
    }
    assert_eq!(function.count("end() releases whichever invocation is held"), 1);
}

#[test]
fn where_it_cannot_hold_it_says_so_and_end_is_harmless() {
    let project = Project::new(&[]);
    project.run(&["runtime", "lambda", "--out", "opt"]);
    let nobody = format!("127.0.0.1:{}", listen().1);
    let api = ("AWS_LAMBDA_RUNTIME_API", nobody.as_str());
    for (env, message) in [
        (vec![], ""),
        (vec![api], "pgraph: end() holds nothing: the extension could not register"),
        (
            vec![api, ("AWS_LAMBDA_MAX_CONCURRENCY", "4")],
            "pgraph: end() holds nothing here: AWS_LAMBDA_MAX_CONCURRENCY",
        ),
    ] {
        let ask = format!("fetch('http://{nobody}/2018-06-01/runtime/invocation/next').catch(() => end())");
        let mut command = Command::new(node(24));
        command.args(["--require", "./opt/pgraph/end.js", "-e", &ask]).current_dir(project.dir());
        let output = command.env_clear().envs(env).output().unwrap();
        let log = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && log.starts_with(message) && log.is_empty() == message.is_empty(), "{log}");
    }
}
