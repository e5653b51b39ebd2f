//! Checks and repairs behind a progress bar, which shows only on a terminal.

use crate::base::handler::Handler;
use crate::base::options::Options;
use crate::base::words::one_line;
use crate::check::{Checked, check_all};
use crate::fix::{self, Mode, Outcome};
use crate::gate::Policy;
use crate::rules::Finding;
use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};
use std::time::Duration;

const TICK: Duration = Duration::from_millis(200);

pub fn check(handlers: &[Handler], options: &Options) -> Result<Vec<Checked>> {
    if handlers.is_empty() {
        return Ok(Vec::new());
    }
    // The handlers' own logs would tear the bar.
    let bar = if options.verbose { ProgressBar::hidden() } else { ProgressBar::new(handlers.len() as u64) };
    bar.set_style(
        ProgressStyle::with_template("Checking [{bar:24}] {pos}/{len} {elapsed} {wide_msg}")?.progress_chars("=> "),
    );
    if !bar.is_hidden() {
        bar.enable_steady_tick(TICK);
    }
    let results = check_all(handlers, options, &|checked| {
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
) -> Result<Outcome> {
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
