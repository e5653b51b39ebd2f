//! A repair changes nothing but the waiting, or says what else it changes.

use crate::support::{POST, Project, assert_has};
use crate::{fix, fix_all};

#[test]
fn times_random_ids_and_stack_traces_do_not_block_the_plain_repair() {
    let project = Project::handler(
        "exports.handler = async () => {
  const began = Date.now();
  post('/seen').then(() => console.log(crypto.randomUUID()));
  const times = { took: Date.now() - began, at: `done at ${new Date().toISOString()}` };
  return { body: JSON.stringify({ id: crypto.randomUUID(), ...times, stack: new Error('x').stack }) };
};
",
    );
    let expected = project.read("handler.js").replace("  post(", "  await post(");
    fix_all(&project, &["--await"]);
    assert_eq!(project.read("handler.js"), expected);
}

#[test]
fn a_response_that_changes_only_when_another_operation_fails_is_noticed() {
    let project = Project::handler(
        "exports.handler = async () => {
  const result = { alerted: false };
  try {
    await post('/charge');
  } catch {
    post('/alert').then(() => (result.alerted = true));
  }
  return result;
};
",
    );
    let output = fix(&project, &["--await"]);
    assert_eq!(output.code, 1);
    assert_has(&output.stdout, "would change `alerted` in the response from false to true");
}

#[test]
fn what_a_failure_now_does_is_told_and_only_then() {
    let project = Project::handler(
        "exports.handler = async () => {
  try {
    post('/seen').catch(() => post('/log'));
    post('/receipt');
    await post('/ship');
    return { statusCode: 200 };
  } catch {
    await post('/refund');
    return { statusCode: 500 };
  }
};
",
    );
    let output = fix_all(&project, &["--await"]).stdout;
    let notes: Vec<_> = output.lines().filter_map(|line| line.strip_prefix("  note: ")).collect();
    let expected = "a failure of POST /receipt now changes `statusCode` in the response from 200 to 500, \
                    starts POST /refund and skips POST /ship";
    assert_eq!(notes, [expected]);
}

#[test]
fn a_response_that_moves_below_the_work_is_copied_if_the_work_may_change_it() {
    let source = format!(
        "{POST}module.exports = async (req, res) => {{
  const user = {{ name: 'anna' }};
  const same = user;
  res.json({{ user }});
  same.status = (await post('/job')).status;
}};
"
    );
    let project = Project::new(&[("vercel.json", "{}"), ("api/user.js", &source)]);
    fix_all(&project, &["--await"]);
    assert_has(&project.read("api/user.js"), "const body = JSON.parse(JSON.stringify({ user }));");
}

#[test]
fn a_wait_past_the_timeout_is_neither_written_nor_called_clean() {
    let manifest =
        "service: shop\nprovider: { name: aws, timeout: 6 }\nfunctions:\n  remind: { handler: handler.handler }\n";
    let with = |statement: &str| {
        let source = format!("{POST}exports.handler = async () => {{\n  {statement}\n}};\n");
        Project::new(&[("serverless.yml", manifest), ("handler.js", &source)])
    };
    let output = fix(&with("setTimeout(() => post('/remind'), 600_000);"), &["--await"]);
    assert_eq!(output.code, 1);
    assert_has(&output.stdout, "would wait 600 s, past its timeout of 6 s");
    fix_all(&with("setTimeout(() => post('/remind'), 5000);"), &["--await"]);

    let report = with("await new Promise((done) => setTimeout(done, 600_000)).then(() => post('/remind'));").lint(&[]);
    assert_eq!(report["handlers"][0]["status"], "partial");
    assert_has(report["handlers"][0]["reason"].as_str().unwrap(), "its timeout stops it after 6 s");
}

#[test]
fn one_flush_covers_every_path() {
    let project = Project::handler(
        "const posthog = new (require('posthog-node').PostHog)('key');
exports.handler = async (event) => {
  if (!event.id) {
    posthog.capture({ event: 'refused' });
    return 400;
  }
  posthog.capture({ event: 'ordered' });
  return (await post('/orders')).status;
};
",
    );
    fix_all(&project, &["--await"]);
    let repaired = project.read("handler.js");
    assert_has(&repaired, "} finally {\n    await Promise.allSettled([posthog.flush()]);\n  }\n};");
    assert_eq!(repaired.matches("flush").count(), 1);
}

#[test]
fn a_catch_that_hides_a_failure_is_kept_and_pointed_out() {
    for (handling, is_hidden) in [("() => {}", true), ("(error) => { console.error(error); }", false)] {
        let project =
            Project::handler(&format!("exports.handler = async () => {{\n  post('/a').catch({handling});\n}};\n"));
        let output = fix_all(&project, &["--await"]);
        assert_has(&project.read("handler.js"), &format!("await post('/a').catch({handling});"));
        assert_eq!(output.stdout.contains("empty `.catch` hides a failure"), is_hidden);
    }
}

#[test]
fn work_that_only_a_forced_branch_keeps_going_is_repaired() {
    let project = Project::handler(
        "async function deliver(path) {
  await post(path);
  if (path.length > 40) {
    await post('/too-long');
    await deliver('/warning');
  }
}
exports.handler = async () => {
  deliver('/mail').catch(console.error);
  return 'ok';
};
",
    );
    let expected = project.read("handler.js").replace("  deliver('/mail')", "  await deliver('/mail')");
    assert_has(&fix_all(&project, &["--await"]).stdout, "Fixed 1 of 1 error");
    assert_eq!(project.read("handler.js"), expected);
}

#[test]
fn a_promise_that_is_assigned_in_a_branch_is_awaited_there() {
    let project = Project::handler(
        "exports.handler = async (event) => {
  let reply;
  if (event.open) {
    reply = post('/open');
  } else {
    reply = post('/close');
  }
  return 'ok';
};
",
    );
    let expected = project.read("handler.js").replace("reply = post", "reply = await post");
    fix_all(&project, &["--await"]);
    assert_eq!(project.read("handler.js"), expected);
}
