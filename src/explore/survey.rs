//! What all the runs of a handler have shown so far, and which sites that leaves undecided.

use super::aim::Aim;
use super::{fixed, is_debugging};
use crate::analysis::proof::{Assessment, AsyncSite, AsyncSites, Fate, Io, Observed, Packages, Proof, Standing, fate};
use crate::base::facts::Facts;
use crate::graph::Run;
use crate::protocol::{FINISHED, Hit, Operation, SiteId};
use crate::rewrite::{Code, SiteKind, flag, quote};
use crate::semantic::calls::{How, Origin, Syntax};
use rustc_hash::FxHashSet;

/// What a run reached that no earlier one did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum News {
    Nothing,
    /// A site, a branch or an operation.
    Elsewhere,
    /// A site or a branch in a function that leads to an undecided site.
    OnTheWay,
}

#[derive(Default)]
pub struct Survey {
    /// For each site, the bits that any run has set.
    pub hits: Vec<u8>,
    pub observed: Observed,
    pub sites: AsyncSites,
    pub assessment: Assessment,
    pub aim: Aim,
    /// The conditions that go the same way in every invocation in production.
    pub fixed: FxHashSet<SiteId>,
    pub uses_end: bool,
    /// Whether some run has responded with no error from the engine. A caught one counts only beside lost work.
    pub has_sound_run: bool,
    places: FxHashSet<u32>,
    has_sites: bool,
    is_current: bool,
}

impl Survey {
    pub fn bits(&self, site: SiteId) -> u8 {
        self.hits.get(site as usize).copied().unwrap_or(0)
    }

    pub fn absorb(
        &mut self,
        run: &Run,
        is_natural: bool,
        code: &mut Code,
        is_lost: &dyn Fn(&Operation) -> bool,
    ) -> News {
        let mut news = News::Nothing;
        self.uses_end |= run.played.uses_end;
        // A finding should not tell of a response that a made-up value led to, so a better run is worth looking for.
        let spoils_a_finding = run.played.accident.is_some() && run.work().any(is_lost);
        self.has_sound_run |= run.is_sound() && !spoils_a_finding;
        self.hits.resize(code.site_count() as usize, 0);
        // A request that is kept may only have gone unsent because the run was steered, so that decides nothing.
        let unsent =
            run.played.unsent.iter().filter_map(|it| code.node(run.graph.site(it.frame))).map(Syntax::last_link);
        let is_kept = |chain: &Syntax| !is_natural && !matches!(fate(*chain, false), Fate::Dropped | Fate::Awaited);
        let discounted: Vec<_> = unsent.filter(is_kept).filter_map(|chain| code.site_at(chain)).collect();
        for &Hit { site, bits } in run.played.hits.iter().filter(|hit| !discounted.contains(&hit.site)) {
            if let Some(seen) = self.hits.get_mut(site as usize).filter(|seen| **seen | bits != **seen) {
                *seen |= bits;
                let is_on_the_way = code.node(site).is_some_and(|node| self.aim.on_the_way.contains(&node.scope()));
                news = news.max(if is_on_the_way { News::OnTheWay } else { News::Elsewhere });
                self.note_hit(code, site, bits & FINISHED != 0 || run.played.accident.is_none());
            }
        }
        let needed = run.graph.needed();
        let calls = |frame| run.graph.stack(frame).filter_map(|frame| code.node(run.graph.site(frame)));
        let Observed { started, needed: waited, lost, .. } = &mut self.observed;
        let known = started.len() + waited.len() + lost.len();
        for operation in run.work() {
            if self.places.insert(operation.key.place) {
                news = news.max(News::Elsewhere);
            }
            let task = run.graph.task(operation.task);
            started.extend(calls(task.frame));
            if is_lost(operation) {
                lost.extend(calls(task.frame));
            } else if run.terminated() && needed.has(task.ran) {
                waited.extend(calls(task.frame));
            }
        }
        for request in &run.played.unsent {
            started.extend(calls(request.frame));
        }
        self.is_current &= news == News::Nothing && known == started.len() + waited.len() + lost.len();
        news
    }

    /// `is_whole` is false for a call that only failed on a made-up value.
    fn note_hit(&mut self, code: &mut Code, id: SiteId, is_whole: bool) {
        let Some((module, site)) = code.find(id) else { return };
        let (model, node) = (module.model, site.node);
        let may_be_made_up = || code.calls.foreign_callees(node).any(|it| !matches!(it.origin, Origin::Global(_)));
        match site.kind {
            SiteKind::Function if !code.calls.reaches(node) && !code.calls.is_set_aside(node) => {
                model.into_iter().for_each(|model| code.calls.add_function(model, node, false));
                self.has_sites = false;
            }
            SiteKind::Call(_) if !is_whole && !site.is(flag::AWAITED) && may_be_made_up() => return,
            SiteKind::Call(_) => self.has_sites &= !code.calls.callees(node).iter().any(|it| it.how == How::Guessed),
            SiteKind::Function | SiteKind::Await => {}
            _ => return,
        }
        self.observed.ran.insert(node);
    }

    /// Works out again what the latest runs have changed.
    pub fn refresh(&mut self, code: &mut Code, facts: &Facts) {
        self.has_sites &= !code.add_loaded_modules();
        if !self.has_sites {
            code.calls.update(&|call| self.observed.ran.contains(&call));
            let installed = code.installed_packages();
            self.sites = AsyncSites::of(&code.calls, &Packages { facts, is_installed: &|it| installed.contains(it) });
            (self.has_sites, self.is_current) = (true, false);
        }
        if !self.is_current {
            (self.fixed, self.observed.dead) = fixed::find(code, &self.hits, &self.sites.keep_alives);
            self.assessment = Proof { graph: &code.calls, sites: &self.sites, observed: &self.observed }.assess();
            self.aim = Aim::take(&code.calls, &self.sites, &self.assessment, &self.observed);
            self.is_current = true;
            if is_debugging() {
                self.log();
            }
        }
    }

    fn log(&self) {
        let starved = self.assessment.starved.iter().map(|&index| ("starved", self.sites.all[index].node));
        let open = self.with(Standing::Open).map(|site| ("open", site.node));
        let watched = self.assessment.watched.keys().map(|&function| ("watched", function));
        for (state, node) in open.chain(starved).chain(watched) {
            eprintln!("  {state}: {}", quote(node.text()));
        }
    }

    pub fn with(&self, standing: Standing) -> impl Iterator<Item = &AsyncSite> {
        let all = self.sites.all.iter().zip(&self.assessment.standings);
        all.filter(move |(_, its)| **its == standing).map(|(site, _)| site)
    }

    /// The promises that the code drops, of the user's own functions or with a `catch`, whose work no run has got to.
    pub fn unshown_drops<'a>(&'a self, code: &'a Code) -> impl Iterator<Item = &'a AsyncSite> {
        // The literals that the call passes may be why its function did nothing.
        let is_switched_off = move |site: &AsyncSite| {
            let callees = code.calls.functions_below(site.links[0], 1);
            self.fixed.iter().filter_map(|&id| code.node(id)).any(|condition| callees.contains(&condition.scope()))
        };
        let starved = self.assessment.starved.iter().map(|&index| &self.sites.all[index]);
        let unshown = self
            .with(Standing::Open)
            .chain(starved.filter(move |site| site.io == Io::Evident && !is_switched_off(site)));
        unshown.filter(|site| site.fate == Fate::Dropped && site.is_own_promise || site.is_fired_and_forgotten())
    }
}
