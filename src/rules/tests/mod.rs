//! Each rule on traces that are written by hand, so no Node is started.

mod script;

use crate::protocol::{MarkKind, Unsent};
use script::judge;

const SENDS: &str = "exports.handler = async () => {\n  send();\n};";
const NONE: [(&str, u32); 0] = [];

#[test]
fn broken_promise_needs_a_replay_that_terminates_with_the_work_held_back() {
    let dropped = |waits_in_secret: bool| {
        judge(SENDS, |run| {
            let send = run.start("send()", "POST /a");
            if waits_in_secret && !run.plan.hold.is_empty() {
                return run.terminate("timeout");
            }
            run.respond_and_terminate();
            run.run(send);
        })
    };
    assert_eq!(dropped(false), [("broken-promise", 2)]);
    assert_eq!(dropped(true), NONE);
}

#[test]
fn work_that_the_response_follows_from_asks_for_no_replay() {
    let found = judge(SENDS, |run| {
        assert!(run.plan.hold.is_empty());
        let send = run.start("send()", "POST /a");
        run.run(send);
        run.respond_and_terminate();
    });
    assert_eq!(found, NONE);
}

#[test]
fn unread_reply_becomes_a_broken_promise_if_work_follows_from_the_reply() {
    let written = |has_sequel: bool| {
        judge(SENDS, |run| {
            let send = run.start("send()", "PUT /a");
            run.mark(MarkKind::Written, send);
            run.respond_and_terminate();
            run.run(send);
            has_sequel.then(|| run.start("send()", "PUT /b"));
        })
    };
    assert_eq!(written(false), [("unread-reply", 2)]);
    assert_eq!(written(true), [("broken-promise", 2)]);
}

#[test]
fn abandoned_on_error_spares_a_read() {
    let source = "exports.handler = async () => {\n  const kept = first();\n  await second();\n  await kept;\n};";
    let abandoning = |label| {
        judge(source, |run| {
            let (first, second) = (run.start("first()", label), run.start("second()", "POST /b"));
            run.fail(second);
            run.respond_and_terminate();
            run.run(first);
        })
    };
    assert_eq!(abandoning("POST /a"), [("abandoned-on-error", 2)]);
    assert_eq!(abandoning("GET /a"), NONE);
}

#[test]
fn unsent_request_points_at_the_call_that_builds_it() {
    let found = judge(SENDS, |run| {
        let request =
            serde_json::json!({ "label": "SQS SendMessage", "frame": run.frame("send()"), "evidence": "observed" });
        run.played.unsent.push(serde_json::from_value::<Unsent>(request).unwrap());
        run.respond_and_terminate();
    });
    assert_eq!(found, [("unsent-request", 2)]);
}

#[test]
fn missing_end_points_at_the_return_that_skips_it() {
    let found = judge("exports.handler = (event) => {\n  if (event) return 1;\n  end();\n};", |run| {
        run.played.uses_end = true;
        let exit = run.frame("return 1;");
        run.mark_at(MarkKind::Exit, exit, 0);
        run.respond();
        run.terminate("timeout");
    });
    assert_eq!(found, [("missing-end", 2)]);
}

#[test]
fn late_error_needs_a_failure_after_the_response_that_nothing_handles() {
    let failing = |is_handled: bool| {
        judge(SENDS, |run| {
            run.played.uses_end = true;
            let (send, promise) = (run.start("send()", "POST /a"), run.promise("send()"));
            run.respond();
            run.fail(send);
            run.settle(promise);
            if !is_handled {
                run.mark(MarkKind::Unhandled, promise);
            }
            run.mark(MarkKind::End, 0);
            run.terminate("end");
        })
    };
    assert_eq!(failing(false), [("late-error", 2)]);
    assert_eq!(failing(true), NONE);
}

#[test]
fn never_settles_holds_back_when_a_made_up_value_may_be_the_cause() {
    let stuck = |cut_short: bool| {
        judge("exports.handler = () =>\n  new Promise(ignore);", |run| {
            run.promise("new Promise(ignore)");
            run.played.cut_short = cut_short;
            run.terminate("timeout");
        })
    };
    assert_eq!(stuck(false), [("never-settles", 2)]);
    assert_eq!(stuck(true), NONE);
}

#[test]
fn stale_state_needs_a_write_by_the_next_invocation() {
    let source = "let user;\nexports.handler = async (event) => {\n  send(() =>\n    user);\n  user = event;\n};";
    let reading = |is_written_again: bool| {
        judge(source, |run| {
            let (send, read) = (run.start("send(() => user)", "POST /a"), run.frame("user"));
            run.respond_and_terminate();
            if run.plan.events.len() == 2 {
                run.invoke();
                let write = run.frame("user = event");
                is_written_again.then(|| run.mark_at(MarkKind::Write, write, 0));
                run.respond_and_terminate();
            }
            run.run(send);
            run.mark_at(MarkKind::Read, read, 0);
        })
    };
    assert_eq!(reading(true), [("broken-promise", 3), ("stale-state", 4)]);
    assert_eq!(reading(false), [("broken-promise", 3)]);
}
