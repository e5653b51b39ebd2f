//! Plays a recorded run again on edited code, whose sites, lines and operations have other numbers.

use super::difference::{Difference, first_difference};
use super::originals::OriginalRuns;
use super::recording::{LINE, Recording, Started};
use crate::base::verdict::Location;
use crate::explore::{Session, Stopped};
use crate::fix::edits::EditedFiles;
use crate::graph::Run;
use crate::protocol::{Failure, Key, Plan, SiteId};
use crate::rewrite::{Code, Site};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;
use std::collections::BTreeSet;

/// Opens a session on the unedited code, which is seldom needed.
pub type Opener<'a, 's> = &'a dyn Fn() -> Session<'s>;

/// One of the original runs, and the same run of the edited code.
pub struct Pair<'a> {
    /// Its place among the original runs.
    pub index: usize,
    pub recorded: &'a Recording,
    pub replayed: Recording,
}

impl Pair<'_> {
    /// Whether the lost work goes on for ever only because of a branch that this run forces: it ends in one of the
    /// `plainer` runs, which forces fewer.
    pub fn is_forced_to_loop(&self, plainer: &[Self]) -> bool {
        let first_lost = |pair: &Self| pair.recorded.lost().next().map(|operation| operation.key.place);
        let forced = |pair: &Self| pair.recorded.plan.forced.len() + pair.recorded.plan.overrides.len();
        let ends = |other: &Self| !other.replayed.is_cut_short && other.replayed.duration_ms.is_some();
        let is_alike = |other: &Self| forced(other) < forced(self) && first_lost(other) == first_lost(self);
        self.replayed.is_cut_short && plainer.iter().any(|other| is_alike(other) && ends(other))
    }
}

pub struct EditReplayer<'a, 's> {
    pub session: &'a mut Session<'s>,
    open_unedited: Opener<'a, 's>,
    unedited: Option<Session<'s>>,
    pub edits: &'a EditedFiles,
    /// The new number of each original site, and of each place that starts operations as far as runs have shown.
    sites: FxHashMap<SiteId, SiteId>,
    places: FxHashMap<u32, u32>,
}

impl<'a, 's> EditReplayer<'a, 's> {
    pub fn new(
        session: &'a mut Session<'s>,
        open_unedited: Opener<'a, 's>,
        original: &OriginalRuns,
        edits: &'a EditedFiles,
    ) -> Result<Self, Stopped> {
        original.code.modules.iter().try_for_each(|(_, module)| session.add_module(&module.path))?;
        let sites = match_sites(&original.code, &session.code, edits);
        Ok(Self { session, open_unedited, unedited: None, edits, sites, places: FxHashMap::default() })
    }

    pub fn play(&mut self, plan: &Plan) -> Result<Recording, Stopped> {
        Ok(Recording::new(plan, &self.session.play(plan)?))
    }

    pub fn play_unedited(&mut self, plan: &Plan) -> Result<Recording, Stopped> {
        Ok(Recording::new(plan, &self.unedited.get_or_insert_with(self.open_unedited).play(plan)?))
    }

    /// `None` if the edited code cannot be given the same inputs and failures.
    pub fn replay(&mut self, recorded: &Recording) -> Result<Option<(Recording, Run)>, Stopped> {
        let Some(mut plan) = self.without_failures(&recorded.plan) else { return Ok(None) };
        for Failure { key, how } in &recorded.plan.failures {
            if !self.places.contains_key(&key.place) {
                let so_far = self.play(&plan)?;
                self.match_places(recorded, &so_far);
            }
            let Some(&place) = self.places.get(&key.place) else { return Ok(None) };
            plan.failures.push(Failure { key: Key { place, ..*key }, how: *how });
        }
        let run = self.session.play(&plan)?;
        let replayed = Recording::new(&plan, &run);
        self.match_places(recorded, &replayed);
        Ok(replayed.has_inputs_of(recorded).then_some((replayed, run)))
    }

    /// How the response of a run of the edited code differs from `was`, apart from noise.
    pub fn difference(&mut self, was: &Value, run: &Recording) -> Result<Option<Difference>, Stopped> {
        let Some(plain) = first_difference(was, &run.response, &run.response) else { return Ok(None) };
        let skewed = self.play(&Plan { skew: true, ..run.plan.clone() })?;
        // Where time or chance decides a branch, the two runs say nothing about which parts are noise.
        Ok(if skewed.hits == run.hits { first_difference(was, &run.response, &skewed.response) } else { Some(plain) })
    }

    /// Whether `now`, of the edited code, comes from the same place as `was`.
    pub fn is_same(&self, was: &Started, now: &Started) -> bool {
        self.places.get(&was.key.place) == Some(&now.key.place)
    }

    /// The places in the edited code that some of the runs reached at first, and that none of their replays does.
    pub fn skipped(&self, pairs: &[Pair]) -> Vec<Location> {
        let reached: FxHashSet<_> = pairs.iter().flat_map(|pair| &pair.replayed.hits).map(|(site, _)| site).collect();
        let recorded = pairs.iter().map(|pair| pair.recorded).filter(|run| run.is_comparable() && !run.had_accident);
        let expected = recorded.flat_map(|run| &run.hits).filter_map(|(site, _)| self.sites.get(site).copied());
        expected.filter(|site| !reached.contains(site)).filter_map(|site| self.session.code.location(site)).collect()
    }

    /// Whether an original site is still there, and `replayed` does not reach it.
    pub fn is_skipped(&self, site: SiteId, replayed: &Recording) -> bool {
        self.sites.get(&site).is_some_and(|site| replayed.hits.iter().all(|(hit, _)| hit != site))
    }

    fn without_failures(&self, recorded: &Plan) -> Option<Plan> {
        let choices = recorded.choices.iter();
        let choices = choices.flat_map(|(key, &option)| self.keys(key).into_iter().map(move |key| (key, option)));
        let mut plan = Plan { choices: choices.collect(), failures: Vec::new(), ..recorded.clone() };
        for site in plan.sites_mut() {
            *site = *self.sites.get(site)?;
        }
        Some(plan)
    }

    /// The keys that a choice may have now. A key names lines but not their files.
    fn keys(&self, key: &str) -> Vec<String> {
        let Some(number) = LINE.captures(key).and_then(|found| found.get(1)) else { return vec![key.into()] };
        let line = number.as_str().parse().unwrap_or(0);
        let lines: BTreeSet<_> = self.edits.moved_lines(line).chain([line]).collect();
        let (head, tails) = (&key[..number.start()], self.keys(&key[number.end()..]));
        lines.iter().flat_map(|line| tails.iter().map(move |tail| format!("{head}{line}{tail}"))).collect()
    }

    /// An edit may add and remove calls on the way to an operation, so the likeliest match is taken.
    fn match_places(&mut self, recorded: &Recording, replayed: &Recording) {
        for was in &recorded.operations {
            let stack: Vec<_> = was.stack.iter().filter_map(|site| self.sites.get(site)).collect();
            let likeness = |now: &&Started| {
                let shared = now.stack.iter().filter(|site| stack.contains(site)).count();
                (now.label == was.label, shared, shared == now.stack.len())
            };
            let is_plausible = |now: &&Started| now.label == was.label || now.stack.iter().eq(stack.iter().copied());
            if let Some(now) = replayed.operations.iter().rev().filter(is_plausible).max_by_key(likeness) {
                self.places.insert(was.key.place, now.key.place);
            }
        }
    }
}

fn match_sites(old: &Code, new: &Code, edits: &EditedFiles) -> FxHashMap<SiteId, SiteId> {
    // The calls of a chain all start at one offset, and differ in where their names stand.
    let anchor = |site: &Site| site.call().map_or(site.extent.start, |call| call.name_at) as usize;
    let mut matched = FxHashMap::default();
    for (index, (_, module)) in old.modules.iter().enumerate() {
        let Some(new_index) = new.index_of(&module.path) else { continue };
        if edits.text(&module.path).is_none() {
            matched.extend(old.sites_of(index).zip(new.sites_of(new_index)).map(|((was, _), (is, _))| (was, is)));
            continue;
        }
        let kind = |site: &Site| std::mem::discriminant(&site.kind);
        let by_origin: FxHashMap<_, _> = old.sites_of(index).map(|(id, it)| ((anchor(it), kind(it)), id)).collect();
        for (id, site) in new.sites_of(new_index) {
            let origin = edits.back(&module.path, anchor(site));
            let is_new_call = site.call().is_some() && edits.forward(&module.path, origin) != Some(anchor(site));
            matched.extend(by_origin.get(&(origin, kind(site))).filter(|_| !is_new_call).map(|&was| (was, id)));
        }
    }
    matched
}
