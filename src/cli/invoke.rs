//! `pgraph invoke`.

use super::run_args::{RunArgs, SubjectArgs};
use super::{Exit, TextOrJson, inform, print};
use crate::base::handler::Handler;
use crate::base::options::Options;
use crate::base::words::{count, one_line};
use crate::check::{check_all, events_for};
use crate::gate::Policy;
use crate::invoke::{InvokeSemantics, Schedule, Timeline, invoke, invoke_at, render};
use anyhow::Result;

const EXAMPLES: &str = "\
Examples:
  pgraph invoke handler.js --at handler.js:12     the run that shows the finding on line 12
  pgraph invoke handler.js --event a.json --event b.json
  pgraph invoke handler.js --event a.json --semantics single --schedule best";

/// Play a finding's run, or your own events, and print what happens step by step
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    subject: SubjectArgs,
    /// When an invocation terminates, and what becomes of pending work [default: reuse; with --at, as on its platform]
    #[arg(long)]
    semantics: Option<InvokeSemantics>,
    /// When the work that the response does not need finishes
    #[arg(long, default_value = "worst")]
    schedule: Schedule,
    /// The timeline's format
    #[arg(long, default_value = "text")]
    format: TextOrJson,
    #[command(flatten)]
    run: RunArgs,
}

pub fn run(args: Args) -> Result<Exit> {
    let prepared = args.run.prepare_subject(&args.subject)?;
    let (handlers, options) = (&prepared.handlers, &prepared.options);
    if let Some(place) = &args.subject.at {
        return args.show(&invoke_at(handlers, options, place, args.semantics, args.schedule)?, args.semantics);
    }
    let semantics = args.semantics.unwrap_or(InvokeSemantics::Reuse);
    let timeline = invoke(&handlers[0], options, semantics, args.schedule)?;
    let exit = args.show(&timeline, Some(semantics))?;
    let seems_fine = timeline.invocations.iter().all(|it| it.residual.is_empty() && it.unsent.is_empty());
    let is_generated = events_for(&handlers[0], options)?.given.is_empty();
    if seems_fine && is_generated && matches!(args.format, TextOrJson::Text) {
        args.point_to_findings(handlers, options, &prepared.config.policy()?)?;
    }
    Ok(exit)
}

impl Args {
    fn show(&self, timeline: &Timeline, semantics: Option<InvokeSemantics>) -> Result<Exit> {
        print(match self.format {
            TextOrJson::Text => render(timeline, semantics),
            TextOrJson::Json => serde_json::to_string_pretty(timeline)? + "\n",
        })?;
        Ok(Exit::Clean)
    }

    /// A generated event often ends at the first check, and such a run must not suggest that the handler is clean.
    fn point_to_findings(&self, handlers: &[Handler], options: &Options, policy: &Policy) -> Result<()> {
        // Exploring repeats what the handler does many times, which the user has allowed for one run only.
        if options.allow.net || options.allow.run || options.allow.write {
            return Ok(());
        }
        let mut checked =
            check_all(handlers, &Options { use_cache: true, verbose: false, ..options.clone() }, &|_| ())?;
        policy.apply(&mut checked, &options.edited);
        let findings: Vec<_> = checked[0].findings.iter().filter(|it| !it.reached_by.event.is_empty()).collect();
        if !findings.is_empty() {
            inform(&format!("\nThis is one run of many. The handler has {}:", count(findings.len(), "finding")));
            findings.iter().for_each(|finding| inform(&one_line(&format!("  {}", self.run.replay_command(finding)))));
        }
        Ok(())
    }
}
