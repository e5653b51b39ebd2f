//! The stand-ins for libraries of control flow give the values that the real packages give.

mod support;

use serde_json::{Value, json};
use support::Project;

const PRELUDE: &str = "const [async, Bluebird, co, Pool, _, pLimit] =
  ['async', 'bluebird', 'co', 'es6-promise-pool', 'lodash', 'p-limit'].map((name) => require(name));
const later = (value) => post('/step').then(() => value);
const callsBack = (value, done) => void later(value).then(() => done(null, value));
const owner = (method) => ({ id: 7, method });
function id() { return this.id; }
";

/// Each case is an expression, and the value that awaiting it gives.
fn check(cases: &[(&str, Value)]) {
    let awaited: Vec<_> = cases.iter().map(|(code, _)| format!("await ({code})")).collect();
    let code = format!("{PRELUDE}exports.handler = async () => [{}];", awaited.join(",\n"));
    let expected: Value = cases.iter().map(|(_, value)| value.clone()).collect();
    for project in [Project::handler(&code).with_packages("utilities"), Project::handler(&code)] {
        let timeline = project.run(&["invoke", "handler.js#handler", "--format", "json"]).json();
        assert_eq!(timeline["invocations"][0]["response"], expected);
    }
}

#[test]
fn a_wrapped_method_keeps_its_receiver() {
    check(&[
        ("owner(Bluebird.method(id)).method()", json!(7)),
        ("owner(Bluebird.coroutine(function* () { return yield later(this.id); })).method()", json!(7)),
        ("owner(co.wrap(function* () { return yield later(this.id); })).method()", json!(7)),
        ("co.call(owner(), function* () { return this.id; })", json!(7)),
        ("[_.once(id), _.memoize(id)].map((it) => owner(it).method())", json!([7, 7])),
        ("[_.after(1, id), _.partial(id)].map((it) => owner(it).method())", json!([7, 7])),
        ("new Promise((done) => owner(_.debounce(function () { done(this.id); }, 5)).method())", json!(7)),
    ]);
}

#[test]
fn co_waits_for_all_that_can_be_yielded() {
    check(&[
        ("co(function* () { return yield { a: later(1), b: [later(2), 3] }; })", json!({ "a": 1, "b": [2, 3] })),
        ("co(function* () { return yield (done) => callsBack(1, done); })", json!(1)),
        ("co(function* () { return yield [function* () { return yield later(1); }]; })", json!([1])),
    ]);
}

#[test]
fn queues_and_pools_can_be_waited_for() {
    check(&[
        ("async.queue(callsBack).push(1)", json!(1)),
        ("Promise.all(async.queue(callsBack).pushAsync([1, 2]))", json!([1, 2])),
        (
            "(async (seen) => {
              function* work() { for (const n of [1, 2]) yield later().then(() => seen.push(n)); }
              await new Pool(work, 1).start();
              return seen;
            })([])",
            json!([1, 2]),
        ),
        (
            "(async (limit) => {
              [1, 2, 3].forEach(() => limit(() => later().then(later)));
              await later();
              return [limit.activeCount, limit.pendingCount];
            })(pLimit(1))",
            json!([1, 2]),
        ),
    ]);
}

#[test]
fn bluebird_filters_errors_and_reduces() {
    check(&[
        ("Bluebird.reject({ code: 1 }).catch({ code: 2 }, () => 2).catch({ code: 1 }, () => 1)", json!(1)),
        ("Bluebird.reject(1).catch((it) => it === 2, () => 2).catch((it) => it === 1, () => 1)", json!(1)),
        ("Bluebird.reject(new TypeError()).catch(RangeError, () => 2).catch(Error, () => 1)", json!(1)),
        ("Bluebird.reduce([1, later(2), 3], (sum, item) => sum + item)", json!(6)),
        ("Bluebird.props({ a: later(1) })", json!({ "a": 1 })),
    ]);
}
