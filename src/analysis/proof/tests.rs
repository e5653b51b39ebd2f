use super::*;
use crate::base::facts::Facts;
use crate::semantic::{Edits, Module};
use std::path::Path;

fn sites_of(text: &str) -> (CallGraph, AsyncSites) {
    let module = Module::of_text(Path::new("/handler.js"), text).unwrap();
    let mut graph = CallGraph::new(Edits::new());
    graph.add_entry(module, "handler");
    graph.update(&|_| false);
    let sites = AsyncSites::of(&graph, &Packages { facts: &Facts::default(), is_installed: &|_| false });
    (graph, sites)
}

/// The standing of each call of `fetch`, after the runs that `observe` describes.
fn standings(text: &str, observe: impl Fn(&mut Observed, Syntax)) -> Vec<Standing> {
    let (graph, sites) = sites_of(text);
    let module = graph.modules()[0];
    let mut observed = Observed::default();
    module.tree.root().walk().for_each(|node| observe(&mut observed, node));
    let assessment = Proof { graph: &graph, sites: &sites, observed: &observed }.assess();
    let fetches = module.tree.root().walk().filter(|node| node.called() == "fetch");
    fetches.map(|call| assessment.standings[sites.by_call[&call]]).collect()
}

#[test]
fn work_that_is_waited_for_up_to_the_response_is_proved() {
    for text in [
        "exports.handler = async () => { await fetch(a) }",
        "exports.handler = () => fetch(a).then(() => fetch(b)).catch(() => fetch(c))",
        "const save = () => fetch(a); exports.handler = async (e) => { if (e) await save(); return e ? save() : 0 }",
        "exports.handler = async () => { await Promise.allSettled([fetch(a), ...all.map(async () => { await fetch(b) })]) }",
        "const retry = async (work) => { try { return await work() } catch { return work() } };
         exports.handler = () => retry(() => fetch(a))",
        "exports.handler = async (req, res) => { if (req.bad) return res.end(); await fetch(a); res.end() }",
    ] {
        assert!(standings(text, |_, _| {}).iter().all(|it| *it == Standing::Proved), "{text}");
    }
}

#[test]
fn anything_else_is_left_to_runs() {
    for text in [
        "exports.handler = async () => { fetch(a); void fetch(b).catch(log) }",
        "exports.handler = async (e) => { const sent = fetch(a); if (e) return; await sent }",
        "exports.handler = async () => { await all.map(() => fetch(a)); await all.forEach(() => fetch(b)) }",
        "exports.handler = async () => { await [fetch(a)]; await Promise.all([[fetch(b)]]); return { it: fetch(c) } }",
        "exports.handler = async () => { await Promise.race([fetch(a), fetch(b)]) }",
        "const save = async () => { await fetch(a) }; exports.handler = async () => { await save(); save() }",
        "exports.handler = async () => { await setTimeout(() => fetch(a)); await new Promise(async () => await fetch(b)) }",
        "exports.handler = async (req, res) => { res.end(); await fetch(a) }",
        "const reply = (to) => to.status(200).json(); const save = () => fetch(a);
         exports.handler = async (req, res) => { if (req.bad) reply(res); await save() }",
        "exports.handler = async (event, context, callback) => { callback(); await fetch(a) }",
        "exports.handler = require('wrap')(async () => { await fetch(a) })",
    ] {
        assert!(standings(text, |_, _| {}).iter().all(|it| *it == Standing::Open), "{text}");
    }
}

#[test]
fn a_chain_is_one_site_whatever_its_last_call_is_named() {
    let text = "import { drizzle } from 'drizzle-orm'; const db = drizzle();
                export const handler = async () => { void db.insert(table).values(row) }";
    let (_, sites) = sites_of(text);
    assert_eq!(sites.all.iter().map(|site| site.node.called()).collect::<Vec<_>>(), ["values"]);
}

#[test]
fn one_run_shows_that_a_package_waits_for_the_function_it_was_given() {
    let text = "exports.handler = require('wrap')(async (e) => { await fetch(a); if (e) await fetch(b) })";
    let first_was_needed = |observed: &mut Observed, node: Syntax| {
        for seen in [&mut observed.ran, &mut observed.started, &mut observed.needed] {
            seen.extend((node.text() == "fetch(a)").then_some(node));
        }
    };
    assert_eq!(standings(text, first_was_needed), [Standing::Ran, Standing::Proved]);
}

#[test]
fn a_wrapper_that_waited_for_one_function_waits_for_the_others_where_it_is_awaited() {
    let text = "const db = require('db'); exports.handler = async (e) => {
        await db.transaction(() => fetch(a));
        if (e) await db.transaction(() => fetch(b));
        if (e) db.transaction(() => fetch(c));
        if (e) await db.later(() => fetch(d)) }";
    let first_was_needed = |observed: &mut Observed, node: Syntax| {
        for seen in [&mut observed.ran, &mut observed.started, &mut observed.needed] {
            seen.extend(matches!(node.text(), "fetch(a)" | "db.transaction(() => fetch(a))").then_some(node));
        }
    };
    assert_eq!(standings(text, first_was_needed), [Standing::Ran, Standing::Proved, Standing::Open, Standing::Open]);
}

#[test]
fn one_route_shows_how_a_router_treats_the_others_but_not_its_middleware() {
    let text = "const app = require('router')(); exports.handler = app;
        async function guard(c) { await fetch(c) }
        const routes = { first: async () => await fetch(a), second: async () => await fetch(b) };
        app.get('/a', routes.first); app.get('/b', guard, routes.second)";
    let first_was_needed = |observed: &mut Observed, node: Syntax| {
        for seen in [&mut observed.ran, &mut observed.started, &mut observed.needed] {
            seen.extend((node.text() == "fetch(a)").then_some(node));
        }
    };
    assert_eq!(standings(text, first_was_needed), [Standing::Open, Standing::Ran, Standing::Proved]);
}

#[test]
fn a_hook_that_an_awaited_call_has_left_alone_needs_no_run_of_its_own() {
    let text = "const { session, stream } = require('auth');
        const options = { events: { async joined() { await fetch(a); fetch(b) } } };
        exports.handler = async () => { await session(options); stream({ async done() { await fetch(c) } }) }";
    assert_eq!(standings(text, |_, _| ()), [Standing::Open; 3]);
    let calls_ran = |observed: &mut Observed, node: Syntax| {
        observed.ran.extend(matches!(node.called(), "session" | "stream").then_some(node));
    };
    assert_eq!(standings(text, calls_ran), [Standing::Proved, Standing::Open, Standing::Open]);
}

#[test]
fn a_job_that_runs_on_a_worker_is_no_part_of_the_handler() {
    let text = "const job = require('@trigger.dev/sdk').task({ run: async () => { fetch(a) } });
        exports.handler = async () => { await job.trigger(); fetch(b) }";
    assert_eq!(standings(text, |_, _| ()), [Standing::NoSite, Standing::Open]);
}

#[test]
fn a_dropped_chain_that_started_nothing_is_undecided_if_its_function_works_elsewhere() {
    let text = "exports.handler = async () => { await fetch(a); fetch(b).catch(log) }";
    let only_first_started = |observed: &mut Observed, node: Syntax| {
        observed.ran.extend((node.called() == "fetch").then_some(node));
        observed.started.extend((node.text() == "fetch(a)").then_some(node));
    };
    assert_eq!(standings(text, only_first_started), [Standing::Ran, Standing::Open]);
}
