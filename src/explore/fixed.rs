//! Conditions that go the same way in every invocation in production, and the code that they leave dead.

use crate::analysis::constants;
use crate::protocol::{FINISHED, SiteId, TOOK};
use crate::rewrite::{Code, SiteKind, Tested};
use crate::semantic::calls::Syntax;
use crate::semantic::tree::{Kind, Slot};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

type Dead = FxHashMap<Syntax, Vec<Range<usize>>>;

/// Whether a condition asks if the host has a keep-alive, as `if (context) context.waitUntil(work)` does.
fn asks_for_keep_alive(condition: Syntax, tested: &Tested, keep_alives: &FxHashSet<Syntax>) -> bool {
    if tested.subject.contains("waitUntil") {
        return true;
    }
    let names: Vec<_> = condition.walk().filter(|it| it.is(Kind::Identifier) && it.name() != "undefined").collect();
    let mut nearby = keep_alives.iter().filter(|call| call.scope() == condition.scope());
    nearby.any(|call| names.iter().any(|name| name.same_variable(call.origin())) && is_presence(condition, *call))
        || keep_alives.iter().any(|call| tested.subject.contains("process.env.") && decides(condition, *call))
}

/// Whether the condition tests the keep-alive's callee, or something on the way to it.
fn is_presence(condition: Syntax, call: Syntax) -> bool {
    let spelt = |node: Syntax| node.bare().text().replace(['?', '!'], "");
    let subject = condition.walk().find(|it| matches!(it.kind(), Kind::Member | Kind::Identifier));
    subject.zip(call.callee()).is_some_and(|(subject, callee)| spelt(callee).starts_with(&spelt(subject)))
}

/// Whether the keep-alive is all that one arm of the condition's `if` does.
fn decides(condition: Syntax, call: Syntax) -> bool {
    let branch = condition.ancestors().find(|it| matches!(it.kind(), Kind::If | Kind::Function));
    let calls = |branch: Syntax| branch.own_nodes().filter(|it| it.is(Kind::Call) && !call.holds(*it)).count();
    branch.is_some_and(|branch| branch.is(Kind::If) && branch.holds(call) && calls(branch) <= 2)
}

/// `try { after(work) } catch { … }` falls back only outside a request.
fn fallbacks(call: Syntax) -> Option<Vec<Range<usize>>> {
    let block = call.ancestors().take_while(|it| !it.is(Kind::Function)).find(|it| it.within(Kind::Try).is_some())?;
    let attempt = block.parent().filter(|_| block.slot() == Slot::Body)?;
    let awaits_work = |it: Syntax| it.is(Kind::Await) && it.child(Slot::Value).is_none_or(|it| it.called() != "import");
    let returns = block.statements().last().is_some_and(|last| last.is(Kind::Return));
    let rest = attempt.following().into_iter().filter(|_| returns);
    let is_plain = !block.own_nodes().any(awaits_work);
    is_plain.then(|| attempt.children_in(Slot::Catch).chain(rest).map(Syntax::range).collect())
}

pub fn find(code: &Code, hits: &[u8], keep_alives: &FxHashSet<Syntax>) -> (FxHashSet<SiteId>, Dead) {
    let has_run =
        |call: &Syntax| code.site_at(*call).is_some_and(|id| hits.get(id as usize).is_some_and(|bits| *bits != 0));
    let is_literal = |node| constants::suppliers(node, &code.calls).is_some_and(|calls| calls.iter().all(has_run));
    let is_fixed =
        |node, tested: &Tested| tested.constant || asks_for_keep_alive(node, tested, keep_alives) || is_literal(node);
    let (mut fixed, mut dead) = (FxHashSet::default(), Dead::default());
    for (id, site) in (0..code.modules.len()).flat_map(|module| code.sites_of(module)) {
        let bits = hits.get(id as usize).copied().unwrap_or(0);
        let ranges = match &site.kind {
            SiteKind::Test(Tested { constant: false, .. }, _) if bits == 0 => None,
            SiteKind::Test(tested, arms) if is_fixed(site.node, tested) => {
                fixed.insert(id);
                let taken = tested.in_production.map(usize::from).or(TOOK.iter().position(|&took| took == bits));
                let untaken = taken.map(|taken| &arms[taken ^ 1]);
                untaken.map(|arm| arm.leads_to.iter().map(|extent| extent.range()).collect())
            }
            SiteKind::Switch(arms) if bits != 0 && is_literal(site.node) => {
                fixed.insert(id);
                let base = code.module_index(id).map_or(0, |module| code.modules[module].0);
                let untaken = arms.iter().filter(|arm| hits[(base + arm.entry) as usize] == 0);
                Some(untaken.flat_map(|arm| &arm.leads_to).map(|extent| extent.range()).collect())
            }
            SiteKind::Switch(arms) => {
                Some(arms.iter().filter(|arm| arm.is_dead).flat_map(|arm| &arm.leads_to).map(|it| it.range()).collect())
            }
            SiteKind::Call(_) if (bits == 0 || bits & FINISHED != 0) && keep_alives.contains(&site.node) => {
                fallbacks(site.node)
            }
            _ => None,
        };
        if let Some(ranges) = ranges {
            dead.entry(site.node.tree.root()).or_default().extend(ranges);
        }
    }
    (fixed, dead)
}
