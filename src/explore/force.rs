//! Forces a branch, and with it every other condition of the module that asks the same.

use super::{Scenario, Survey};
use crate::protocol::{Hit, SiteId, TOOK};
use crate::rewrite::{Arm, Code, SiteKind, Tested};

/// One arm of a condition or of a `switch`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Branch {
    site: SiteId,
    arm: usize,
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
    all.filter(|branch| !branch.shows_in(code, &bits)).collect()
}

pub fn has_word(text: &str, word: &str) -> bool {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').any(|own| own.eq_ignore_ascii_case(word))
}

impl Branch {
    fn question(self, code: &Code) -> Option<&Tested> {
        match &code.site(self.site)?.kind {
            SiteKind::Test(question, _) => Some(question),
            _ => None,
        }
    }

    fn shows_in(self, code: &Code, bits: &dyn Fn(SiteId) -> u8) -> bool {
        match (self.question(code), code.module_index(self.site)) {
            (None, Some(module)) => bits(code.modules[module].0 + arms(code, self.site)[self.arm].entry) != 0,
            _ => bits(self.site) & TOOK[self.arm] != 0,
        }
    }

    pub fn is_taken(self, code: &Code, hits: &[u8]) -> bool {
        self.shows_in(code, &|site| hits[site as usize])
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

    /// Whether either side of its condition leaves the function.
    pub fn is_of_guard(self, code: &Code) -> bool {
        arms(code, self.site).iter().any(|arm| arm.exits)
    }

    pub fn leads_to_missed_site(self, code: &Code, survey: &Survey) -> bool {
        let regions = &arms(code, self.site)[self.arm].leads_to;
        let in_module = survey.missed.iter().filter(|&&site| code.module_index(site) == code.module_index(self.site));
        in_module
            .filter_map(|&site| code.site(site))
            .any(|site| regions.iter().any(|region| region.contains(site.extent)))
    }

    /// The arm that each site must take if this one is taken.
    fn implied(self, code: &Code) -> Vec<(SiteId, usize)> {
        let (Some(asked), Some(module)) = (self.question(code), code.module_index(self.site)) else {
            return vec![(self.site, self.arm)];
        };
        let holds = (self.arm == 1) != asked.negated;
        // Each callback has an `err` of its own.
        let is_error = matches!(&*asked.subject, "e" | "err" | "error");
        let related = |function: usize| !is_error || code.site(self.site).is_some_and(|own| own.function == function);
        let implied = code.sites_of(module).filter(|(_, site)| related(site.function)).filter_map(|(id, site)| {
            let SiteKind::Test(other, _) = &site.kind else { return None };
            let answer = match (other.subject == asked.subject, &asked.equals, &other.equals) {
                (true, own, theirs) if own == theirs => holds,
                (true, Some(_), Some(_)) if holds => false,
                (true, None, Some(_)) if !holds => false,
                _ => return None,
            };
            Some((id, usize::from(answer != other.negated)))
        });
        implied.collect()
    }

    pub fn contradicts(self, scenario: &Scenario, code: &Code) -> bool {
        let differs =
            |&(site, arm): &(SiteId, usize)| scenario.forced.iter().any(|forced| forced.0 == site && forced.1 != arm);
        !scenario.forced.is_empty() && self.implied(code).iter().any(differs)
    }

    pub fn apply(self, scenario: &mut Scenario, code: &Code) {
        scenario.forced.extend(self.implied(code));
        scenario.forced.sort_unstable();
        scenario.forced.dedup();
        let (file, line) = code.place(self.site).unwrap_or_default();
        let outcome = match self.question(code) {
            Some(_) => format!("is {}", self.arm == 1),
            None => format!("takes its case {}", self.arm + 1),
        };
        scenario.forced_in_words.push(format!("{} {outcome} ({file}:{line})", code.quote(self.site)));
    }
}
