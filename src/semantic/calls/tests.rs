use super::*;
use std::path::PathBuf;

/// The graph from the export `handler` of the first file.
fn graph_of(files: &[(&str, &str)]) -> CallGraph {
    let dir = tempfile::tempdir().unwrap();
    let root: PathBuf = dunce::canonicalize(dir.path()).unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(root.join(name), text).unwrap());
    let mut graph = CallGraph::new(Edits::new());
    graph.add_entry(Module::load(&root.join(files[0].0), &Edits::new()).unwrap(), "handler");
    graph.update(&|_| false);
    graph
}

fn calls(graph: &CallGraph) -> impl Iterator<Item = Syntax> {
    graph.functions().iter().flat_map(|function| function.own_nodes()).filter(|node| node.is(Kind::Call))
}

/// Asserts that each call of `yes()` is reached, and no call of `no()`.
fn assert_reaches(files: &[(&str, &str)]) {
    let graph = graph_of(files);
    let count = |name| calls(&graph).filter(|call| call.called() == name).count();
    let written = files.iter().map(|(_, text)| text.matches("yes()").count()).sum();
    assert_eq!((count("yes"), count("no")), (written, 0), "{files:#?}");
}

#[test]
fn calls_are_followed_through_values() {
    for text in [
        "function a() { yes() } function b() { no() } export const handler = () => a()",
        "const o = { a() { this.b() }, b() { yes() }, c() { no() } }; export const handler = () => o.a()",
        "class A { a() { this.b() } c() { no() } } class B extends A { b() { yes() } } exports.handler = () => new B().a()",
        "class A { a() { no() } } class B extends A { a() { yes() } } export const handler = () => new B().a()",
        "class A { constructor(private b: B) {} a() { this.b.run() } } class B { run() { yes() } }
         class C { run() { no() } } export const handler = () => new A(new B()).a()",
        "const wrap = (f) => async (e) => f(e); export const handler = wrap(() => yes()), other = wrap(() => no())",
        "const table = { a: () => yes(), b: () => yes() }; export const handler = (e) => table[e.kind]()",
        "const table = new Map([['a', () => yes()]]); export const handler = (e) => table.get(e.kind)()",
        "const jobs = []; jobs.push(() => yes()); export function handler() { for (const job of jobs) job() }",
        "async function make() { return { go() { yes() } } } export const handler = () => make().then((it) => it.go())",
        "const o = { get a() { return () => yes() }, get b() { no() } }; export const handler = () => o.a()",
        "function A() {} A.prototype.a = function () { yes() }; exports.handler = () => new A().a.call(null)",
        "const real = { a() { yes() } }; const lazy = new Proxy({}, { get: (_, key) => real[key] });
         export const handler = () => lazy.a()",
        "export default function named() { yes() } export const handler = () => named()",
        "export const handler = { fetch() { yes() }, scheduled() { yes() } }",
        "function handler() { yes() } function other() { no() }",
    ] {
        assert_reaches(&[("handler.ts", text)]);
    }
}

#[test]
fn calls_are_followed_between_modules() {
    assert_reaches(&[
        (
            "handler.ts",
            "import { a, ns } from './all'; import c from './c.cjs'; import { T } from './types';
         export const handler = async (t: T) => { a(); ns.b(); c.c(); (await import('./d')).default() }",
        ),
        ("all.ts", "export * from './a'; export * as ns from './b'"),
        ("a.ts", "export function a() { yes() } export function b() { no() }"),
        ("b.ts", "const inner = () => yes(); export { inner as b }; export function a() { no() }"),
        ("c.cjs", "module.exports = { c() { yes() }, d() { no() } }"),
        ("d.ts", "export default () => yes()"),
        ("types.ts", "no(); export type T = 1"),
    ]);
}

#[test]
fn a_function_that_a_package_holds_is_reached_only_by_using_its_holder() {
    for text in [
        "import make, { serve } from 'web'; const app = make(), inner = make(), unused = make();
         inner.get('/a', () => yes()).post('/b', () => yes()); app.use(inner); unused.get('/c', () => no());
         export const handler = serve(app)",
        "import { on } from 'sdk'; const eu = on.region(); export const handler = eu.callable(() => yes()),
         other = eu.request(() => no())",
        "import { app } from 'sdk'; app.http('handler', { run() { yes() } }); app.http('other', { run() { no() } })",
        "import { ask } from 'ai'; export const handler = () => ask({ tools: { search: { execute() { yes() } } } })",
        "import { serve } from 'rpc'; const db = { save() { yes() }, drop() { no() } };
         export const handler = serve({ context: () => ({ db }), run: ({ ctx }) => ctx.db.save() })",
        "import { Bot, Receiver, serve } from 'chat'; const receiver = new Receiver(), bot = new Bot({ receiver });
         bot.command('a', () => yes()); export const handler = serve(receiver.app)",
        "import { Bot, Receiver } from 'chat'; const receiver = new Receiver(), bot = new Bot({ receiver });
         bot.command('a', () => yes()); export const handler = async (event) => (await receiver.start())(event)",
        "import { connect, auth } from 'db'; const db = connect(), users = auth({ db, onReset() { no() } });
         export const handler = (event) => db.query(event.sql)",
        "process.on('SIGTERM', () => no()); Deno.serve(() => yes())",
    ] {
        assert_reaches(&[("handler.ts", text)]);
    }
}

#[test]
fn a_packages_function_is_told_from_the_users_own_of_that_name() {
    let graph = graph_of(&[
        (
            "handler.js",
            "import { createClient } from 'db'; import './own.js';
         export const handler = (event) => { createClient().from('a'); unseen.lost(); event.reply() }",
        ),
        ("own.js", "export async function createClient() {}"),
    ]);
    let call = |name| calls(&graph).find(|call| call.called() == name).unwrap();
    let callee = |name| graph.foreign_callees(call(name)).next().unwrap();
    assert!(graph.callees(call("createClient")).is_empty());
    assert_eq!(
        (callee("from").origin, callee("from").path),
        (Origin::Package("db"), vec!["createClient", "()", "from"])
    );
    assert_eq!(callee("lost").origin, Origin::Global("unseen"));
    assert_eq!((callee("reply").origin, callee("reply").argument), (Origin::Platform, Some(0)));
}

#[test]
fn an_unresolved_call_says_so_and_may_be_any_method_of_its_name() {
    let text = "class A { save() { yes() } } class B { constructor(a) { this.a = a } run() { this.a.save() } }
                export const handler = () => new B().run()";
    let graph = graph_of(&[("handler.js", text)]);
    let save = calls(&graph).find(|call| call.called() == "save").unwrap();
    assert!(!graph.is_resolved(save));
    assert_eq!(graph.callees(save).iter().map(|edge| edge.how).collect::<Vec<_>>(), [How::Guessed]);
}

#[test]
fn the_context_of_a_route_does_not_lead_to_other_routes() {
    let text = "import { Router } from 'router'; const app = new Router();
                app.get('/a', (c) => c.text(parseInt(c.id))); app.get('/b', (c) => c.json()); export const handler = app";
    let graph = graph_of(&[("handler.js", text)]);
    assert_eq!(graph.served_count(), 2);
    assert!(calls(&graph).filter(|call| call.function().is_some()).all(|call| graph.callees(call).is_empty()));
}
