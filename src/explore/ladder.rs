//! The ways past an obstacle, from the most natural to the least.
//!
//! 1. Choose another value, or let an operation fail, where that flows into the obstacle.
//! 2. Give the call that refused a made-up success.
//! 3. Force the branch. The probe supplies the value that its condition tested.
//! 4. Call the function that holds the site.

use super::feed::Feed;
use super::force::{self, Branch};
use super::obstacle::Obstacle;
use super::scenario::Variation;
use super::survey::Survey;
use super::visit::Visit;
use crate::protocol::MadeUpOutcome;
use crate::rewrite::Code;
use crate::semantic::calls::{How, Origin, Syntax};
use crate::semantic::tree::{Kind, Slot};

/// How many other values are tried on one obstacle, beside those that its condition spells out.
const MAX_VALUES: usize = 4;
const MAX_CALLEES_CHOSEN: usize = 40;
const MAX_FAILURES: usize = 2;
const MAX_OVERRIDES: usize = 2;
/// How many guards of the functions that a guard relies on are tried first, and how deep those may nest.
const MAX_INNER_GUARDS: usize = 2;
const MAX_NESTING: usize = 2;

pub struct Ladder<'a> {
    pub visit: &'a Visit,
    pub code: &'a Code,
    pub survey: &'a Survey,
    /// Step 1.
    pub natural: Vec<Variation>,
    /// Steps 2 and 3.
    pub invasive: Vec<Variation>,
}

impl Ladder<'_> {
    pub fn climb(&mut self, obstacle: Obstacle) {
        match obstacle {
            Obstacle::Branch(branch) => self.past_branch(branch, 0),
            Obstacle::Throw(_) => self.past_throw(),
            Obstacle::Accident(statement) => {
                self.past_refusal_at_load();
                let feed = Feed::of(statement);
                self.choose(&feed, "", 1);
                self.let_succeed(feed.sources.iter().copied());
            }
            Obstacle::NoFailure { guarded, .. } => {
                let ran = guarded.own_nodes().filter(|&node| is_call(node) && self.visit.ran(self.code, node));
                let ran: Vec<_> = ran.collect();
                self.fail(&ran, 1);
                let is_awaited = |call: &&Syntax| call.wrapped().within(Kind::Await).is_some();
                let thrower = ran.iter().find(is_awaited).or(ran.first());
                self.invasive.extend(thrower.and_then(|&call| self.overriding(call, MadeUpOutcome::Throws)));
            }
            Obstacle::NoItems { list, .. } => {
                let feed = Feed::including_own_call(list);
                self.choose(&feed, "", MAX_VALUES);
                // What a file of the project holds is no accident.
                let graph = &self.code.calls;
                let reads_file =
                    |call: Syntax| graph.package_called(call).is_some_and(|it| matches!(it, "fs" | "node:fs"));
                self.let_succeed(feed.sources.iter().copied().filter(|&call| !reads_file(call)));
            }
            Obstacle::OtherCallee { call, .. } => {
                let mut feed = call.callee().map(Feed::of).unwrap_or_default();
                feed.calls = vec![call];
                self.choose(&feed, "", MAX_CALLEES_CHOSEN);
            }
        }
    }

    fn past_branch(&mut self, branch: Branch, nesting: usize) {
        let Some(condition) = self.code.node(branch.site) else { return };
        let mut feed = Feed::of(condition);
        feed.add_names_from_helpers(&self.code.calls);
        self.choose(&feed, &branch.words(self.code), MAX_VALUES);
        let reads_outcome =
            ["error", "err", "ok", "status", "statusCode"].iter().any(|it| feed.distance_of(it) == Some(0));
        if reads_outcome {
            self.fail_to_reach(condition, &feed);
        }
        if self.is_guard(branch) {
            let relied_on = feed.calls.iter().flat_map(|&call| self.code.calls.functions_below(call, MAX_NESTING));
            if nesting < MAX_NESTING {
                self.past_guards_of(&relied_on.collect::<Vec<_>>(), nesting + 1);
            }
            let compares_values = condition.is(Kind::Other) && condition.children().all(|it| !is_constant(it));
            if !compares_values && !is_call(condition) {
                self.let_succeed(feed.sources.iter().copied().take(1));
            }
        }
        if !branch.contradicts(&self.visit.scenario, self.code) {
            self.invasive.push(Variation::Force(branch));
        }
    }

    /// Whether the arm that the run took instead left the function.
    fn is_guard(&self, branch: Branch) -> bool {
        let Some(taken) = branch.opposite(self.code) else { return false };
        let threw_there = |&site| {
            let thrown =
                self.code.find(site).filter(|_| self.code.module_index(site) == self.code.module_index(branch.site));
            thrown.is_some_and(|(_, it)| taken.regions(self.code).first().is_some_and(|body| body.contains(it.extent)))
        };
        !branch.exits(self.code) && (taken.exits(self.code) || self.visit.unfinished.iter().any(threw_there))
    }

    fn past_guards_of(&mut self, functions: &[Syntax], nesting: usize) {
        let is_inside = |branch: &Branch| self.code.node(branch.site).is_some_and(|it| functions.contains(&it.scope()));
        let untaken = force::untaken(&self.visit.hits, self.code).into_iter().rev().filter(is_inside);
        let guards = untaken.filter(|branch| self.is_guard(*branch) && !self.survey.fixed.contains(&branch.site));
        guards.take(MAX_INNER_GUARDS).collect::<Vec<_>>().into_iter().for_each(|it| self.past_branch(it, nesting));
    }

    /// A package that refuses a made-up key as the module loads is passed before its feature is switched off.
    fn past_refusal_at_load(&mut self) {
        let thrower = self.visit.unfinished.first().and_then(|&site| self.code.node(site));
        let refusing =
            thrower.filter(|&call| !self.visit.was_invoked && self.code.calls.package_called(call).is_some());
        self.natural.extend(refusing.and_then(|call| self.overriding(call, MadeUpOutcome::Succeeds)));
    }

    fn past_throw(&mut self) {
        let nodes = self.visit.unfinished.iter().filter_map(|&site| self.code.node(site));
        let mut calls: Vec<_> = nodes
            .filter_map(|it| if it.is(Kind::Await) { it.child(Slot::Value) } else { Some(it) })
            .map(Syntax::bare)
            .collect();
        calls.dedup();
        let Some(&innermost) = calls.first() else { return };
        let callees = self.code.calls.functions_below(innermost, 1);
        let is_own = self.code.calls.callees(innermost).iter().any(|edge| edge.how == How::Called);
        // A call that is made for its effect, such as `redirect()`, throws because a guard chose it.
        let is_chosen = innermost.statement().is_some_and(|it| it.child(Slot::Value) == Some(innermost));
        let guarding = if is_own { callees } else { Vec::from_iter(is_chosen.then(|| innermost.scope())) };
        self.choose(&Feed::of_reply(innermost), "", 1);
        self.past_guards_of(&guarding, 1);
        let open = &self.survey.aim.open;
        let holds_target = |call: &Syntax| {
            let below = self.code.calls.functions_below(*call, MAX_NESTING);
            below.iter().any(|function| open.any_in(*function, function.range())) && *call != innermost
        };
        self.let_succeed(calls.into_iter().filter(|call| !holds_target(call)));
    }

    /// Other values for what the feed names or its calls gave, the nearest first.
    fn choose(&mut self, feed: &Feed, words: &str, limit: usize) {
        let mut options = Vec::new();
        for (choice, calls) in self.visit.choices.iter().filter(|(choice, _)| !choice.is_route) {
            let by_name = choice.field.as_deref().and_then(|field| feed.distance_of(field));
            let is_reply = calls.iter().any(|call| feed.calls.contains(call));
            let Some(distance) = by_name.or((is_reply && choice.field.is_none()).then_some(1)) else { continue };
            for (option, name) in choice.options.iter().enumerate().skip(1) {
                let is_spelled_out = name.len() > 2 && words.contains(name.trim_matches('"')) && distance <= 1;
                options.push(((!is_spelled_out, distance, option), Variation::choose(choice, option)));
            }
        }
        options.sort_by_key(|(rank, _)| *rank);
        let spelled_out = options.iter().filter(|((is_other, ..), _)| !is_other).count();
        self.natural.extend(options.into_iter().take(limit.max(spelled_out)).map(|(_, variation)| variation));
    }

    /// An error reaches a condition as a result, or as the first parameter of a callback.
    fn fail_to_reach(&mut self, condition: Syntax, feed: &Feed) {
        let registration = condition.function().and_then(Syntax::passed_to);
        self.fail(&feed.calls.iter().copied().chain(registration).collect::<Vec<_>>(), MAX_FAILURES);
    }

    /// Lets the first operations under these calls fail, in up to `ways` ways.
    fn fail(&mut self, calls: &[Syntax], ways: usize) {
        let below = self.visit.operations.iter().filter(|(_, stack)| stack.iter().any(|call| calls.contains(call)));
        let failures = below.flat_map(|(it, _)| it.failures.iter().take(ways).map(|&how| Variation::fail(it, how)));
        self.natural.extend(failures.take(MAX_FAILURES));
    }

    fn let_succeed(&mut self, calls: impl Iterator<Item = Syntax>) {
        let ran = calls.filter(|&call| self.visit.ran(self.code, call));
        let overrides: Vec<_> =
            ran.filter_map(|call| self.overriding(call, MadeUpOutcome::Succeeds)).take(MAX_OVERRIDES).collect();
        self.invasive.extend(overrides);
    }

    fn overriding(&self, call: Syntax, outcome: MadeUpOutcome) -> Option<Variation> {
        let graph = &self.code.calls;
        let loads = graph.callees(call).iter().any(|edge| edge.how == How::Loaded) || call.called() == "require";
        let is_super = call.callee()?.is(Kind::Super);
        // A made-up context would keep nothing alive.
        let is_context =
            |keep_alive: &Syntax| Feed::of(keep_alive.origin()).calls.contains(&call) || *keep_alive == call;
        let is_platforms =
            self.visit.has_exited || graph.foreign_callees(call).any(|it| it.origin == Origin::Global("end"));
        // With no target behind it, only a refusal by a package or by the user's own function is worth getting past.
        let may_refuse = graph.package_called(call).is_some() || !graph.callees(call).is_empty();
        let has_aim = self.survey.aim.has_targets || !self.survey.aim.starved.is_empty() || !self.visit.was_invoked;
        let is_idle = !has_aim && !may_refuse;
        let may =
            !(loads || is_super || is_platforms || is_idle || self.survey.sites.keep_alives.iter().any(is_context));
        self.code.site_at(call).filter(|_| may).map(|site| Variation::Override(site, outcome))
    }
}

fn is_call(node: Syntax) -> bool {
    matches!(node.kind(), Kind::Call | Kind::New | Kind::Tagged)
}

fn is_constant(node: Syntax) -> bool {
    matches!(node.kind(), Kind::Literal | Kind::String) || node.name() == "undefined"
}

/// The functions to call directly, those that are nearest to code that has run first.
pub fn functions_to_call(code: &Code, survey: &Survey) -> Vec<Syntax> {
    let has_run = |node: Syntax| node.is(Kind::Program) || survey.observed.ran.contains(&node);
    let holds_target = |function: Syntax| survey.aim.open.any_in(function, function.range());
    let exists = |function: &Syntax| has_run(function.scope()) && function.name() != "constructor";
    let mut functions: Vec<_> = survey.aim.open.functions.iter().rev().copied().filter(exists).collect();
    functions.retain(|&function| holds_target(function) && !code.calls.entries().contains(&function));
    functions.sort_by_key(|&function| !code.calls.callers(function).iter().any(|edge| has_run(edge.call.scope())));
    functions
}
