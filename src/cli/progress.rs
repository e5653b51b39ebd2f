//! Checks and repairs behind a progress bar, which shows only on a terminal.

use crate::base::handler::Handler;
use crate::base::options::Options;
use crate::base::sync::lock;
use crate::base::words::one_line;
use crate::check::{Checked, check_all};
use crate::fix::{self, FixOutcome, Mode};
use crate::gate::Policy;
use crate::rules::Finding;
use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};
use std::sync::Mutex;
use std::time::Duration;

const TICK: Duration = Duration::from_millis(200);
const SHOWN_FINDINGS: usize = 10;
const SHOWN_CHARS: usize = 120;

/// The findings that stand above the bar until the report takes their place.
#[derive(Default)]
struct FoundSoFar(Vec<(String, String)>);

impl FoundSoFar {
    fn add(&mut self, Finding { location, severity, rule, message, .. }: &Finding) {
        let head = format!("{}:{}: {}[{}]", location.file, location.line, severity.name(), rule.name());
        // Many handlers may reach one place.
        if self.0.iter().all(|(known, _)| *known != head) {
            self.0.push((head, message.clone()));
        }
    }

    fn lines(&self) -> String {
        let (earlier, latest) = self.0.split_at(self.0.len().saturating_sub(SHOWN_FINDINGS));
        let count = (!earlier.is_empty()).then(|| format!("… and {} found earlier", earlier.len()));
        let lines = count.into_iter().chain(latest.iter().map(|(head, message)| format!("{head}: {message}")));
        lines.map(|line| one_line(&line).chars().take(SHOWN_CHARS).chain(['\n']).collect::<String>()).collect()
    }
}

/// `sift` takes out of a result what the report will leave out, so that the bar shows only what counts.
pub fn check(handlers: &[Handler], options: &Options, sift: &(dyn Fn(&mut [Checked]) + Sync)) -> Result<Vec<Checked>> {
    if handlers.is_empty() {
        return Ok(Vec::new());
    }
    // The handlers' own logs would tear the bar.
    let bar = if options.verbose { ProgressBar::hidden() } else { ProgressBar::new(handlers.len() as u64) };
    let style = ProgressStyle::with_template("{prefix}Checking [{bar:24}] {pos}/{len} {elapsed} {wide_msg}")?;
    bar.set_style(style.progress_chars("=> "));
    if !bar.is_hidden() {
        bar.enable_steady_tick(TICK);
    }
    let found = Mutex::new(FoundSoFar::default());
    let results = check_all(handlers, options, &|checked| {
        if !bar.is_hidden() && !checked.findings.is_empty() {
            let mut shown = [checked.clone()];
            sift(&mut shown);
            let mut found = lock(&found);
            shown[0].findings.iter().for_each(|finding| found.add(finding));
            bar.set_prefix(found.lines());
        }
        bar.set_message(one_line(&checked.report.id()));
        bar.inc(1);
    });
    bar.finish_and_clear();
    results
}

pub fn repair(
    mode: Mode,
    handlers: &[Handler],
    options: &Options,
    policy: &Policy,
    is_chosen: &dyn Fn(&Finding) -> bool,
) -> Result<FixOutcome> {
    let spinner = if options.verbose { ProgressBar::hidden() } else { ProgressBar::new_spinner() };
    let show = |step: &str| {
        spinner.set_message(one_line(step));
        if !spinner.is_hidden() {
            spinner.enable_steady_tick(TICK);
        }
    };
    let outcome = fix::repair(mode, handlers, options, policy, is_chosen, &show);
    spinner.finish_and_clear();
    outcome
}
