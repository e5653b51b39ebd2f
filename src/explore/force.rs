//! Forces a branch, and with it every other condition of the module that asks the same.

use super::Scenario;
use crate::protocol::{ForcedArm, Hit, SiteId, TOOK};
use crate::rewrite::{Arm, Code, Extent, SiteKind, Tested};
use crate::semantic::calls::Syntax;
use crate::semantic::tree::Kind;

/// One arm of a condition or of a `switch`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Branch {
    pub site: SiteId,
    pub arm: usize,
}

fn arms(code: &Code, site: SiteId) -> &[Arm] {
    match code.site(site).map(|site| &site.kind) {
        Some(SiteKind::Test(question, arms)) if !question.constant => &arms[..],
        Some(SiteKind::Switch(arms)) => arms,
        _ => &[],
    }
}

/// The arms that a run came to and did not take.
pub fn untaken(hits: &[Hit], code: &Code) -> Vec<Branch> {
    let bits = |site| hits.binary_search_by_key(&site, |hit| hit.site).map_or(0, |at| hits[at].bits);
    let all =
        hits.iter().flat_map(|&Hit { site, .. }| (0..arms(code, site).len()).map(move |arm| Branch { site, arm }));
    all.filter(|branch| !branch.is_taken(code, &bits) && !arms(code, branch.site)[branch.arm].is_dead).collect()
}

impl Branch {
    fn question(self, code: &Code) -> Option<&Tested> {
        match &code.site(self.site)?.kind {
            SiteKind::Test(question, _) => Some(question),
            _ => None,
        }
    }

    pub fn is_taken(self, code: &Code, bits: &dyn Fn(SiteId) -> u8) -> bool {
        match (self.question(code), code.module_index(self.site)) {
            (None, Some(module)) => bits(code.modules[module].0 + arms(code, self.site)[self.arm].entry) != 0,
            _ => bits(self.site) & TOOK[self.arm] != 0,
        }
    }

    /// Its condition as written, and as it reads with each `const` spelled out.
    pub fn words(self, code: &Code) -> String {
        let quoted = code.quote(self.site);
        match self.question(code) {
            Some(Tested { subject, equals, .. }) => format!("{quoted} {subject} {}", equals.as_deref().unwrap_or("")),
            None => quoted,
        }
    }

    pub fn exits(self, code: &Code) -> bool {
        arms(code, self.site)[self.arm].exits
    }

    /// The other arm, unless it is a `switch`.
    pub fn opposite(self, code: &Code) -> Option<Self> {
        self.question(code).map(|_| Self { arm: self.arm ^ 1, ..self })
    }

    /// The code that runs only after this arm, its own body first.
    pub fn regions(self, code: &Code) -> &[Extent] {
        &arms(code, self.site)[self.arm].leads_to
    }

    /// `x is true`, or which case a `switch` takes.
    pub fn in_words(self, code: &Code) -> String {
        match self.question(code) {
            Some(_) => format!("{} is {}", code.quote(self.site), self.arm == 1),
            None => format!("{} takes its case {}", code.quote(self.site), self.arm + 1),
        }
    }

    /// The arm that each site must take if this one is taken.
    fn implied(self, code: &Code) -> Vec<ForcedArm> {
        let (Some(asked), Some(module)) = (self.question(code), code.module_index(self.site)) else {
            return vec![ForcedArm { site: self.site, arm: self.arm }];
        };
        let holds = (self.arm == 1) != asked.negated;
        // One name stands for different variables in different functions.
        let root = |node: Syntax| node.walk().find(|it| it.is(Kind::Identifier));
        let own = code.node(self.site).and_then(root);
        let is_related =
            |other: Syntax| own.zip(root(other)).is_none_or(|(a, b)| a.name() != b.name() || a.same_variable(b));
        let implied = code.sites_of(module).filter_map(|(id, site)| {
            let SiteKind::Test(other, _) = &site.kind else { return None };
            let answer = match (other.subject == asked.subject && is_related(site.node), &asked.equals, &other.equals) {
                (true, own, theirs) if own == theirs => holds,
                (true, Some(_), Some(_)) if holds => false,
                (true, None, Some(_)) if !holds => false,
                _ => return None,
            };
            Some(ForcedArm { site: id, arm: usize::from(answer != other.negated) })
        });
        implied.collect()
    }

    pub fn contradicts(self, scenario: &Scenario, code: &Code) -> bool {
        let differs = |own: &ForcedArm| scenario.forced.iter().any(|it| it.site == own.site && it.arm != own.arm);
        !scenario.forced.is_empty() && self.implied(code).iter().any(differs)
    }

    pub fn apply(self, scenario: &mut Scenario, code: &Code) {
        scenario.forced.extend(self.implied(code));
        scenario.forced.sort_unstable();
        scenario.forced.dedup();
        scenario.note_step(code, self.site, &self.in_words(code));
    }
}
