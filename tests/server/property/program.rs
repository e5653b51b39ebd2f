//! Generated handlers and events, with a model of the requests that each invocation must make.

use proptest::collection::vec;
use proptest::prelude::*;
use serde_json::{Value, json};

const PRELUDE: &str = "const https = require('https');
const url = (event, step) => `https://api.example.com/${event.id}/${step}`;
const post = (event, step) => fetch(url(event, step), { method: 'POST' });
";
const FLAGS: usize = 3;

/// A way to make requests: its source, in which `A` and `B` stand for their steps, and those steps.
const WORK: &[(&str, &str)] = &[
    ("post(event, A);", "A"),
    ("await post(event, A);", "A"),
    ("post(event, A).then(() => post(event, B)).catch(console.error);", "AB"),
    ("await post(event, A).then(() => { post(event, B); });", "AB"),
    ("Promise.all([post(event, A), post(event, B)]);", "AB"),
    ("await Promise.race([post(event, A), post(event, B)]);", "AB"),
    ("setTimeout(() => post(event, A), 50);", "A"),
    ("https.get(url(event, A), (reply) => reply.resume());", "A"),
];

#[derive(Clone, Debug, Default)]
pub struct Event {
    flags: [bool; FLAGS],
    items: usize,
}

impl Event {
    pub fn json(&self, id: usize) -> Value {
        json!({ "id": id, "flags": self.flags, "items": vec!["item"; self.items] })
    }
}

#[derive(Clone, Debug)]
pub enum Statement {
    Work(usize),
    If(usize, Vec<Statement>),
    For(Vec<Statement>),
    ForEachAsync(Vec<Statement>),
    Call { awaited: bool, body: Vec<Statement> },
    ReturnIf(usize),
    ThrowIf(usize),
}

pub fn events() -> impl Strategy<Value = Vec<Event>> {
    vec((any::<[bool; FLAGS]>(), 0..3_usize).prop_map(|(flags, items)| Event { flags, items }), 2..5)
}

/// A handler's body. It drops at least one request, so that `fix` has something to repair.
pub fn bodies() -> impl Strategy<Value = Vec<Statement>> {
    let nested = (0..WORK.len()).prop_map(Statement::Work).prop_recursive(2, 6, 2, |inner| {
        let block = || vec(inner.clone(), 1..3);
        prop_oneof![
            (0..FLAGS, block()).prop_map(|(flag, body)| Statement::If(flag, body)),
            block().prop_map(Statement::For),
            block().prop_map(Statement::ForEachAsync),
            (any::<bool>(), block()).prop_map(|(awaited, body)| Statement::Call { awaited, body }),
        ]
    });
    let exit = prop_oneof![(0..FLAGS).prop_map(Statement::ReturnIf), (0..FLAGS).prop_map(Statement::ThrowIf)];
    vec(prop_oneof![4 => nested, 1 => exit], 1..5).prop_map(|body| [body, vec![Statement::Work(0)]].concat())
}

pub fn source(body: &[Statement]) -> String {
    let mut helpers = String::new();
    let body = block(body, "s", &mut helpers);
    format!("{PRELUDE}{helpers}\nexports.handler = async (event) => {{\n{body}  return {{ id: event.id }};\n}};\n")
}

/// Each statement is named by its place, such as `s_1_0`, and so are its steps.
fn block(body: &[Statement], place: &str, helpers: &mut String) -> String {
    let mut text = String::new();
    for (index, statement) in body.iter().enumerate() {
        let place = format!("{place}_{index}");
        let mut inner = |body| block(body, &place, helpers);
        let code = match statement {
            Statement::Work(kind) => WORK[*kind].1.chars().fold(WORK[*kind].0.to_owned(), |code, step| {
                code.replace(&format!("{step})"), &format!("'{place}{step}')"))
            }),
            Statement::If(flag, body) => format!("if (event.flags[{flag}]) {{\n{}}}", inner(body)),
            Statement::For(body) => format!("for (const item of event.items) {{\n{}}}", inner(body)),
            Statement::ForEachAsync(body) => format!("event.items.forEach(async () => {{\n{}}});", inner(body)),
            Statement::Call { awaited, body } => {
                let helper = format!("\nasync function {place}(event) {{\n{}}}\n", inner(body));
                helpers.push_str(&helper);
                format!("{}{place}(event);", if *awaited { "await " } else { "" })
            }
            Statement::ReturnIf(flag) => format!("if (event.flags[{flag}]) return {{ id: event.id }};"),
            Statement::ThrowIf(flag) => format!("if (event.flags[{flag}]) throw new Error('refused');"),
        };
        text.extend(code.lines().map(|line| format!("  {line}\n")));
    }
    text
}

/// The steps of every request that `event` leads to, sorted.
pub fn expected_steps(body: &[Statement], event: &Event) -> Vec<String> {
    let mut steps = steps(body, "s", event);
    steps.sort();
    steps
}

fn steps(body: &[Statement], place: &str, event: &Event) -> Vec<String> {
    let mut all = Vec::new();
    for (index, statement) in body.iter().enumerate() {
        let place = format!("{place}_{index}");
        let (times, body) = match statement {
            Statement::Work(kind) => {
                all.extend(WORK[*kind].1.chars().map(|step| format!("{place}{step}")));
                continue;
            }
            Statement::ReturnIf(flag) | Statement::ThrowIf(flag) if event.flags[*flag] => break,
            Statement::ReturnIf(_) | Statement::ThrowIf(_) => continue,
            Statement::If(flag, body) => (usize::from(event.flags[*flag]), body),
            Statement::For(body) | Statement::ForEachAsync(body) => (event.items, body),
            Statement::Call { body, .. } => (1, body),
        };
        (0..times).for_each(|_| all.extend(steps(body, &place, event)));
    }
    all
}
