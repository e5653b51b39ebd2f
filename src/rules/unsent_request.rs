//! `unsent-request`: a request that is built, even awaited, but never sent.

use super::ruling::Rulings;
use super::{Case, Check, Finding, LostWork, Related, Role, Rule, unconfirmed};
use crate::explore::{Replayer, Stopped};
use crate::protocol::SiteId;
use crate::rewrite::flag;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct UnsentRequest {
    found: BTreeMap<SiteId, Finding>,
    /// The calls that some run made with no request left unsent.
    cleared: FxHashSet<SiteId>,
}

impl Check for UnsentRequest {
    fn examine(&mut self, case: &Case, replayer: &mut dyn Replayer) -> Result<Vec<Finding>, Stopped> {
        let code = replayer.code();
        let (played, graph) = (&case.run.played, &case.run.graph);
        let unsent: FxHashSet<_> = played.unsent.iter().map(|request| graph.site(request.frame)).collect();
        self.cleared.extend(played.hits.iter().map(|hit| hit.site).filter(|site| !unsent.contains(site)));
        for request in &played.unsent {
            let site = graph.site(request.frame);
            // A request that is kept may only have been passed over because this run went wrong.
            let went_wrong = case.is_doubtful() || !case.plan.failures.is_empty() || !case.run.terminated();
            let is_let_go = code.is(site, flag::DISCARDED | flag::AWAITED);
            let Some(location) = code.expression(site).filter(|_| is_let_go || !went_wrong) else { continue };
            // Awaiting is what runs a lazy query, so one that is kept to be awaited is a draft that was replaced.
            let is_draft = request.advice.is_some() && code.is(site, flag::KEPT);
            if is_draft || graph.frame(request.frame).invocation == 0 && !is_let_go {
                continue;
            }
            let message = format!("{} is built but never sent", request.label);
            let help =
                request.advice.as_deref().unwrap_or("call `.promise()` on it and await that, or pass a callback");
            let mut finding = case.finding(Rule::UnsentRequest, location, message, help);
            let package = code.package(site);
            finding.work =
                vec![LostWork { label: request.label.clone(), host: None, package, evidence: request.evidence }];
            let handle =
                |location| Related { role: Role::Handle, message: "this only builds the request".into(), location };
            finding.related.extend(code.location(site).map(handle));
            unconfirmed::weigh_direct_call(&mut finding, case, code, is_let_go);
            self.found.entry(site).or_insert(finding);
        }
        Ok(Vec::new())
    }

    fn conclude(self: Box<Self>, _rulings: &Rulings) -> Vec<Finding> {
        let Self { found, cleared } = *self;
        found.into_iter().filter(|(site, _)| !cleared.contains(site)).map(|(_, finding)| finding).collect()
    }
}
