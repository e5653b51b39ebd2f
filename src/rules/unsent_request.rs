//! `unsent-request`: a request that is built, even awaited, but never sent.

use super::ruling::Rulings;
use super::{Case, Check, Finding, LostWork, Related, Role, Rule, keep_alive, unconfirmed};
use crate::analysis::proof::missing_sender;
use crate::base::facts::{Evidence, Facts};
use crate::base::keep_alive::KeepAlive;
use crate::explore::{Replayer, Stopped};
use crate::protocol::SiteId;
use crate::rewrite::{Code, flag};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct UnsentRequest {
    found: BTreeMap<SiteId, Finding>,
    /// The calls that some run made with no request left unsent.
    cleared: FxHashSet<SiteId>,
    /// Each call that has run, with its finding if it throws a draft away.
    drafts: BTreeMap<SiteId, Option<Finding>>,
}

impl Check for UnsentRequest {
    fn examine(&mut self, case: &Case, replayer: &mut dyn Replayer) -> Result<Vec<Finding>, Stopped> {
        let code = replayer.code();
        let (played, graph) = (&case.run.played, &case.run.graph);
        let unsent: FxHashSet<_> = played.unsent.iter().map(|request| graph.site(request.frame)).collect();
        self.cleared.extend(played.hits.iter().map(|hit| hit.site).filter(|site| !unsent.contains(site)));
        for hit in played.hits.iter().filter(|hit| code.is(hit.site, flag::DISCARDED | flag::AWAITED)) {
            self.drafts.entry(hit.site).or_insert_with(|| dropped_draft(case, code, replayer.facts(), hit.site));
        }
        for request in &played.unsent {
            let site = graph.site(request.frame);
            // A request that is kept may only have been passed over because this run went wrong.
            let went_wrong = case.is_doubtful() || !case.plan.failures.is_empty() || !case.run.terminated();
            let chain_end = code.node(site).and_then(|call| code.site_at(call.last_link())).unwrap_or(site);
            // An argument of a later call in the chain may have thrown before the chain was complete.
            let is_dropped = code.is(chain_end, flag::DISCARDED) && played.hits.iter().any(|hit| hit.site == chain_end);
            let is_let_go = is_dropped || code.is(site, flag::DISCARDED | flag::AWAITED);
            let Some(location) = code.expression(site).filter(|_| is_let_go || !went_wrong) else { continue };
            // Awaiting is what runs a lazy query, so one that is kept to be awaited has been replaced by another.
            let is_replaced = request.advice.is_some() && code.is(site, flag::KEPT);
            if is_replaced || graph.frame(request.frame).invocation == 0 && !is_let_go {
                continue;
            }
            let mut message = format!("{} is built but never sent", request.label);
            let mut help: String = request
                .advice
                .as_deref()
                .unwrap_or("call `.promise()` on it and await that, or pass a callback")
                .into();
            if let Some(api) = keep_alive::relied_on(code, played, site).filter(|api| api.needs_real_promise()) {
                message = format!("{message}: {}", api.why_idle(case.handler));
                help = keep_alive::help_instead_of(api, case.handler);
            }
            let mut finding = case.finding(Rule::UnsentRequest, location, message, &help);
            let package = code.package(site);
            finding.work =
                vec![LostWork { label: request.label.clone(), host: None, package, evidence: request.evidence }];
            let handle =
                |location| Related { role: Role::Handle, message: "this only builds the request".into(), location };
            finding.related.extend(code.location(site).map(handle));
            unconfirmed::weigh_direct_call(&mut finding, case, code, is_let_go);
            self.found.entry(site).or_insert(finding);
        }
        if !played.idle_keep_alives.is_empty() && !case.is_doubtful() {
            let sites = (0..code.modules.len()).flat_map(|module| code.sites_of(module));
            for (work, api) in sites.filter_map(|(_, site)| keep_alive::never_started(code, played, site.node)) {
                let found = code.site_at(work).and_then(|site| Some((site, never_started(case, code, site, api)?)));
                if let Some((site, finding)) = found {
                    self.found.entry(site).or_insert(finding);
                }
            }
        }
        Ok(Vec::new())
    }

    fn conclude(self: Box<Self>, _rulings: &Rulings) -> Vec<Finding> {
        let Self { found, cleared, drafts } = *self;
        let unsent = found.into_iter().filter(|(site, _)| !cleared.contains(site)).map(|(_, finding)| finding);
        unsent.chain(drafts.into_values().flatten()).collect()
    }
}

fn dropped_draft(case: &Case, code: &Code, facts: &Facts, site: SiteId) -> Option<Finding> {
    let sender = missing_sender(code.node(site)?, &code.calls, facts)?;
    let package = code.package(site)?;
    let label = format!("a request of {package}");
    let help = format!("call `.{sender}()` on it and await that, as nothing else sends it");
    let message = format!("{label} is built but never sent");
    let mut finding = case.finding(Rule::UnsentRequest, code.expression(site)?, message, &help);
    finding.work = vec![LostWork { label, host: None, package: Some(package), evidence: Evidence::Modelled }];
    unconfirmed::weigh_direct_call(&mut finding, case, code, true);
    Some(finding)
}

/// The call at `site` is an argument of `api`, so the code itself takes it for asynchronous work.
fn never_started(case: &Case, code: &Code, site: SiteId, api: KeepAlive) -> Option<Finding> {
    let label = code.call(site)?.label.clone();
    let message = format!("{label} is never started: {}", api.why_idle(case.handler));
    let help = keep_alive::help_instead_of(api, case.handler);
    let mut finding = case.finding(Rule::UnsentRequest, code.expression(site)?, message, &help);
    finding.work = vec![LostWork { label, host: None, package: code.package(site), evidence: Evidence::Modelled }];
    Some(finding)
}
