//! The asynchronous sites that a handler can reach, and which of them no run has.

use super::Reachable;
use super::asynchronous::AsynchronousSites;
use crate::base::handler::Handler;
use crate::base::verdict::{Coverage, Missed};
use crate::protocol::{SiteId, TOOK};
use crate::rewrite::{Code, Extent, SiteKind, flag};

pub struct Survey {
    pub total: usize,
    pub missed: Vec<SiteId>,
    /// Whether every call has run and every condition has gone both ways, so that other values can show no more.
    pub is_exhaustive: bool,
}

/// The code behind conditions whose answer is fixed, such as `require.main === module`.
fn dead_code(code: &Code, module: usize, hits: &[u8]) -> Vec<Extent> {
    let untaken = code.sites_of(module).filter_map(|(id, site)| match &site.kind {
        SiteKind::Test(question, arms) if question.constant => {
            Some(&arms[TOOK.iter().position(|&took| took == hits[id as usize])? ^ 1])
        }
        _ => None,
    });
    untaken.flat_map(|arm| arm.leads_to.iter().copied()).collect()
}

impl Survey {
    pub fn take(code: &Code, handler: &Handler, hits: &[u8]) -> Self {
        let (reachable, asynchronous) = (Reachable::new(code, handler, hits), AsynchronousSites::of(code));
        let mut survey = Self { total: 0, missed: Vec::new(), is_exhaustive: true };
        for (index, (_, module)) in code.modules.iter().enumerate() {
            let dead = dead_code(code, index, hits);
            let sites: Vec<_> = code.sites_of(index).filter(|(_, site)| reachable.has(index, site.function)).collect();
            // A site is numbered after those inside it, so going backwards meets an `await` before its call.
            let mut counted = vec![Extent::default(); module.scopes.len()];
            for &(id, site) in sites.iter().rev() {
                let bits = hits[id as usize];
                if bits == 0 && dead.iter().any(|region| region.contains(site.extent)) {
                    continue;
                }
                survey.is_exhaustive &= match &site.kind {
                    SiteKind::Test(question, _) => question.constant || bits == TOOK[0] | TOOK[1],
                    SiteKind::Call(_) | SiteKind::Await | SiteKind::Case => bits != 0,
                    _ => true,
                };
                let loads = site.call().and_then(|call| call.loads.as_ref());
                let loads_unseen_code =
                    loads.is_some_and(|name| name.starts_with('.') && !name.ends_with(".json") && bits == 0);
                let is_part = site.is(flag::AWAITED) && counted[site.function].contains(site.extent);
                if !is_part && (loads_unseen_code || asynchronous.has(&site.kind)) {
                    counted[site.function] = site.extent;
                    survey.total += 1;
                    survey.missed.extend((bits == 0).then_some(id));
                }
            }
        }
        survey
    }

    pub fn coverage(&self, code: &Code) -> Coverage {
        let describe = |&site: &SiteId| {
            let location = code.location(site)?;
            Some(Missed { file: location.file, line: location.line, column: location.column, text: code.quote(site) })
        };
        let mut missed: Vec<_> = self.missed.iter().filter_map(describe).collect();
        missed.sort_by(|a, b| (&a.file, a.line, a.column).cmp(&(&b.file, b.line, b.column)));
        Coverage { reached: self.total - missed.len(), total: self.total, missed }
    }
}
