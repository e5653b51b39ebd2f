//! A function that answers in one branch, and runs on to do the work and answer again.

use crate::fix::context::DropSite;
use crate::fix::response::calls_around;
use crate::fix::text::{END, Patch};
use crate::semantic::calls::Syntax;
use crate::semantic::tree::Kind;

/// Adds the `return` that each such branch lacks. No mode should wait for work that was never meant to run.
pub fn after_early_answers(site: &DropSite) -> Option<Patch> {
    let (work, answers) = (site.handle, calls_around(site.handle));
    work.later().iter().find(|node| answers.contains(node))?;
    let ends_branch = |statement: &Syntax| {
        let branch = statement.within(Kind::Block).unwrap_or(*statement);
        statement.is(Kind::ExpressionStatement) && statement.following().is_empty() && branch.within(Kind::If).is_some()
    };
    let mut patch = Patch::default();
    for statement in answers.iter().filter_map(|answer| answer.statement()).filter(ends_branch) {
        if statement.later().contains(&work) {
            patch.after(statement, &format!("return{END}"));
        }
    }
    patch.skips_work = true;
    patch.notes.push("the function ran on after answering early; it now returns there, without this work".into());
    Some(patch)
}
