//! The runs of a handler before any repair, and which of them an edit can affect.

use super::recording::Recording;
use crate::fix::draft::Regions;
use crate::protocol::SiteId;
use crate::rewrite::Code;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

pub struct OriginalRuns {
    pub code: Code,
    pub runs: Vec<Recording>,
}

impl OriginalRuns {
    pub fn reach(&self, regions: &Regions) -> bool {
        !self.reaching(&self.sites_in(regions)).is_empty()
    }

    /// The indices of the runs to play again after an edit of these regions, the plainest first.
    ///
    /// Of the runs that reach the edit, one is left out if it shows nothing more than plainer ones, unless it is among
    /// `witnesses`.
    pub fn affected_by(&self, regions: &Regions, witnesses: &BTreeSet<usize>) -> Vec<usize> {
        let edited = self.sites_in(regions);
        let mut indices = self.reaching(&edited);
        indices.sort_by_key(|&index| {
            let run = &self.runs[index];
            (!run.is_comparable(), run.had_accident, run.plan.failures.len(), run.plan.forced.len())
        });
        // A second drop may lie on any path of a function that the repaired work passes through.
        let function_of = |site: &SiteId| self.code.node(*site).map(|node| node.scope());
        let stacks = indices.iter().flat_map(|&index| self.runs[index].lost()).map(|operation| &operation.stack);
        let repaired = stacks.filter(|stack| stack.iter().any(|site| edited.contains(site)));
        let functions: FxHashSet<_> = repaired.flatten().filter_map(function_of).collect();
        let matters = |site| edited.contains(&site) || function_of(&site).is_some_and(|it| functions.contains(&it));

        let (mut hits, mut places, mut responses) =
            (BTreeSet::<&(SiteId, u8)>::new(), BTreeSet::new(), FxHashSet::default());
        indices.retain(|index| {
            let (run, known) = (&self.runs[*index], (hits.len(), places.len(), responses.len()));
            hits.extend(run.hits.iter().filter(|(site, _)| matters(*site)));
            places.extend(run.lost().map(|operation| operation.key.place));
            responses.extend(run.is_comparable().then_some(&run.response));
            witnesses.contains(index) || known != (hits.len(), places.len(), responses.len())
        });
        for place in places {
            self.add_run_that_waits_for(place, &mut indices);
        }
        indices
    }

    /// The rules excuse some losses of work that another run waits for, so they have to see such a run too.
    fn add_run_that_waits_for(&self, place: u32, indices: &mut Vec<usize>) {
        let waits = |index: &usize| self.runs[*index].operations.iter().any(|it| it.key.place == place && !it.is_lost);
        if !indices.iter().any(waits) {
            indices.extend((0..self.runs.len()).find(waits));
        }
    }

    fn reaching(&self, sites: &FxHashSet<SiteId>) -> Vec<usize> {
        let reaches = |index: &usize| self.runs[*index].hits.iter().any(|(site, _)| sites.contains(site));
        (0..self.runs.len()).filter(reaches).collect()
    }

    fn sites_in(&self, regions: &Regions) -> FxHashSet<SiteId> {
        let mut found = FxHashSet::default();
        for (module, ranges) in regions.iter().filter_map(|(path, it)| Some((self.code.index_of(path)?, it))) {
            let is_inside = |offset: u32| ranges.iter().any(|range| range.contains(&(offset as usize)));
            found.extend(self.code.sites_of(module).filter(|(_, site)| is_inside(site.extent.start)).map(|(id, _)| id));
        }
        found
    }
}
