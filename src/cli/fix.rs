//! `pgraph fix`.

use super::run_args::{Prepared, RunArgs};
use super::{Exit, inform, print, progress};
use crate::base::handler::Handler;
use crate::base::verdict::{FileLine, HandlerReport};
use crate::base::words::count;
use crate::fix::{self, Mode, summary};
use crate::rules::Finding;
use anyhow::{Result, bail};
use std::collections::BTreeSet;

const CHOICE: &str = "\
Lost work can be repaired in three ways. They differ in who waits for it, so choose one:

  pgraph fix --await       The response waits for the work, and comes that much later.
                           Works on every platform, with nothing to set up.

  pgraph fix --wait-until  The response goes out as before, and the platform waits for the work.
                           For Vercel, Netlify, Cloudflare and Supabase, with or without a framework.

  pgraph fix --insert-end  The response goes out as before, and end() follows the work.
                           For AWS Lambda and OpenWhisk, once `pgraph runtime` has given them end().

Add --diff to see the patch first. Nothing was changed.";

const EXAMPLES: &str = "\
Which mode:
  --wait-until  on Vercel, Netlify, Cloudflare and Supabase
  --await       on AWS Lambda and everywhere else
  --insert-end  on AWS Lambda and OpenWhisk, if the response must not wait
With no mode, fix says which one suits the handlers that it finds.

Examples:
  pgraph fix --await src/                      make each response wait for its work
  pgraph fix --wait-until --diff | git apply   review or apply the patch yourself
  pgraph fix --await --at lib/mail.js:12       repair one finding
  pgraph fix --insert-end handler.js#main      one handler, with its response as early as before

Exit codes:
  0  no error-level finding remains (with --diff: once the patch is applied)
  1  one remains; the output says why, and what to do by hand
  2  wrong usage, no handler found, or a handler could not be run or was cut short";

/// Repair lost work, and check each repair by running it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Files and folders to search, or FILE#export for one handler
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<String>,
    /// Make the response wait for the work
    #[arg(long = "await", group = "mode")]
    wait: bool,
    /// Respond as early as before, and call end() once the work has settled
    #[arg(long, group = "mode")]
    insert_end: bool,
    /// Hand the work to the platform's keep-alive API
    #[arg(long, group = "mode")]
    wait_until: bool,
    /// Print a patch, and write nothing
    #[arg(long)]
    diff: bool,
    /// Repair only the finding at this place
    #[arg(long, value_name = "FILE:LINE")]
    at: Option<FileLine>,
    #[command(flatten)]
    run: RunArgs,
}

pub fn run(args: Args) -> Result<Exit> {
    let modes = [(args.wait, Mode::Await), (args.insert_end, Mode::InsertEnd), (args.wait_until, Mode::WaitUntil)];
    let Some((_, mode)) = modes.into_iter().find(|&(is_given, _)| is_given) else {
        inform(CHOICE);
        if let Ok(Prepared { handlers, .. }) = args.run.prepare(&args.paths) {
            suggestions(&handlers).for_each(|suggestion| inform(&suggestion));
        }
        return Ok(Exit::Failure);
    };
    let Prepared { config, handlers, options, .. } = args.run.prepare(&args.paths)?;
    let policy = config.policy()?;
    let is_chosen = |finding: &Finding| args.at.as_ref().is_none_or(|at| at.is_in(&finding.location));
    let mut outcome = progress::repair(mode, &handlers, &options, &policy, &is_chosen)?;
    if let Some(at) = args.at.filter(|_| outcome.attempts.is_empty()) {
        bail!("there is no error at {at}; `pgraph lint` lists the errors with their places");
    }
    if args.diff {
        print(outcome.changes.iter().flat_map(fix::Change::diff).collect::<Vec<_>>())?;
        inform(summary(&outcome, false).trim_end());
    } else {
        outcome.write();
        print(summary(&outcome, true))?;
    }
    Ok(if outcome.not_chosen > 0 || outcome.attempts.iter().any(|attempt| attempt.result.is_err()) {
        Exit::Findings
    } else if outcome.reports.iter().any(HandlerReport::is_unfinished) {
        Exit::Failure
    } else {
        Exit::Clean
    })
}

/// A sentence for each mode that suits some of the handlers.
fn suggestions(handlers: &[Handler]) -> impl Iterator<Item = String> {
    [(Mode::WaitUntil, "--wait-until"), (Mode::Await, "--await")].into_iter().filter_map(|(mode, flag)| {
        let suited: Vec<_> = handlers.iter().filter(|handler| Mode::suited_to(handler) == mode).collect();
        let platforms = BTreeSet::from_iter(suited.iter().map(|handler| handler.runtime().name()));
        let platforms = Vec::from_iter(platforms).join(" and ");
        let subject = count(suited.len(), "handler");
        (!suited.is_empty()).then(|| format!("\n`pgraph fix {flag}` suits this project's {subject} on {platforms}."))
    })
}
