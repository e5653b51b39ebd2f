//! Ten thousand invocations in a row, with errors and missed deadlines among them.

use crate::server::{Server, run_within};
use crate::support::node;
use crate::wire::{Connection, Service};
use serde_json::json;

const INVOCATIONS: usize = 10_000;
const WARM_UP: usize = 3_000;
/// Room for the code that Node goes on compiling, but not for keeping each invocation.
const MAX_GROWTH_BYTES: i64 = 1_000_000;

const ACTION: &str = "
const http = require('http');
const write = (url) => new Promise((done) => http.get(url, (reply) => reply.resume().on('end', done)));
async function main({ kind, url }) {
  if (kind === 'measure') return gc(), gc(), end(), { bytes: process.memoryUsage().heapUsed };
  if (kind === 'hang') return new Promise(() => {});
  if (kind === 'late') return void setTimeout(() => end(), 40);
  const written = new Promise(setImmediate).then(() => write(url));
  if (kind === 'stray') written.then(() => Promise.reject(new Error('after the response')));
  written.finally(() => end());
  if (kind === 'reject') throw new Error('for the caller');
  return { url };
}";

fn soak(major: u32, semantics: &str) {
    let (service, server) = (Service::start(), Server::start(&node(major), &["--semantics", semantics]).with(ACTION));
    let mut invoker = Connection::open(server.port);
    let mut invoke = |kind: &str, path: &str, ms| {
        let run = run_within(ms, json!({ "kind": kind, "url": service.url(path) }));
        (invoker.post("/run", &run).reply(), invoker.post("/await", &json!({})).reply().0)
    };

    let (mut written, mut heap) = (Vec::new(), Vec::new());
    for number in 1..=INVOCATIONS {
        let path = format!("/{number}");
        if number % 500 == 1 {
            assert_eq!(invoke("hang", &path, 200).1, 504);
        } else if number % 500 == 2 {
            invoke("late", &path, 10);
        } else {
            let kind = ["reject", "stray"].get(number % 20).unwrap_or(&"plain");
            let ((status, body), terminated) = invoke(kind, &path, 20_000);
            assert_eq!((status, body.get("error").is_some(), terminated), (200, *kind == "reject", 200), "{number}");
            written.push(path);
            assert_eq!(service.answered_count(), written.len(), "invocation {number} terminated before its write");
        }
        if [WARM_UP, INVOCATIONS].contains(&number) {
            heap.push(invoke("measure", "", 20_000).0.1["bytes"].as_i64().unwrap());
        }
    }
    assert_eq!(service.answered(), written);
    assert_eq!(server.markers(), [INVOCATIONS + heap.len(); 2]);
    println!("{semantics}: {} writes; heap {heap:?}", written.len());
    assert!(heap[1] - heap[0] < MAX_GROWTH_BYTES, "the heap grew: {heap:?}");
}

#[test]
fn under_end_no_write_is_lost_and_the_heap_does_not_grow() {
    soak(22, "end");
}

#[test]
fn under_drain_no_write_is_lost_and_the_heap_does_not_grow() {
    soak(24, "drain");
}
