//! The files that tell a deployment which functions there are.

mod amplify;
mod architect;
mod aws;
mod azure;
mod cdk;
mod cloudformation;
mod data;
mod image;
mod inline;
mod lambda;
mod search;
mod serverless;
mod sst;
mod terraform;
mod vercel;
mod wrangler;
mod wskdeploy;

pub use azure::trigger_kind as azure_trigger_kind;
pub use wrangler::config_in as wrangler_config_in;

use super::code::{ModuleOutline, Modules, Unread};
use super::{ANY_EXPORT, dockerfile, walk};
use crate::base::handler::{Handler, Platform};
use crate::base::{input, paths};
use crate::semantic::resolve::sources;
use anyhow::{Result, bail};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A file that may be a manifest, with the project around it.
pub struct Manifest<'a> {
    pub path: &'a Path,
    pub modules: &'a Modules,
    /// Every file that discovery has come across.
    pub files: &'a BTreeSet<PathBuf>,
}

impl Manifest<'_> {
    /// The handlers that the file declares; none if it is no manifest.
    pub fn handlers(&self) -> Vec<Handler> {
        self.read().unwrap_or_else(|error| vec![self.unreadable(&format!("{error:#}"))])
    }

    fn read(&self) -> Result<Vec<Handler>> {
        match (paths::stem(self.path), paths::extension(self.path)) {
            _ if input::architect::FILES.contains(&paths::name(self.path)) => architect::read(self),
            _ if dockerfile::is_dockerfile(self.path) => image::read(self),
            // The conventions read it, to find the folder of functions.
            ("netlify", "toml") => input::read_toml(self.path).map(|_| Vec::new()),
            ("wrangler", "toml" | "json" | "jsonc") => wrangler::read(self),
            (stem, "toml" | "json" | "jsonc") if stem.starts_with("wrangler") => Ok(wrangler::read_variant(self)),
            ("sst.config", _) if paths::is_code(self.path) => sst::read(self),
            ("function", "json") => azure::read(self),
            ("vercel" | "now", "json") => vercel::read(self),
            (_, "tf") => terraform::read(self),
            ("package" | "package-lock" | "pnpm-lock" | "tsconfig", _) => Ok(Vec::new()),
            (_, "yml" | "yaml" | "json" | "template") => self.read_by_content(),
            _ if !paths::is_code(self.path) || walk::is_auxiliary(self.path) => Ok(Vec::new()),
            _ => self.read_by_content(),
        }
    }

    /// These manifests go by any name, so their text tells.
    fn read_by_content(&self) -> Result<Vec<Handler>> {
        let text = input::skim(self.path);
        if is_scaffold(&text) {
            Ok(Vec::new())
        } else if serverless::is_manifest(self.path, &text) {
            serverless::read(self)
        } else if paths::is_code(self.path) {
            let mut handlers = if cdk::is_manifest(&text) { cdk::read(self)? } else { Vec::new() };
            if sst::is_manifest(&text) {
                handlers.extend(sst::read(self)?);
            }
            if amplify::is_manifest(&text) {
                handlers.extend(amplify::read(self)?);
            }
            Ok(handlers)
        } else if cloudformation::is_manifest(&text) {
            cloudformation::read(self)
        } else if wskdeploy::is_manifest(&text) {
            wskdeploy::read(self)
        } else {
            Ok(Vec::new())
        }
    }

    fn dir(&self) -> &Path {
        paths::folder(self.path)
    }

    fn name(&self) -> String {
        paths::display(self.path)
    }

    /// For a manifest that is code. `None` for a bundle, which holds the library and no stack.
    fn outline(&self) -> Result<Option<Arc<ModuleOutline>>> {
        match self.modules.outline(self.path) {
            Err(Unread::Broken(cause)) => bail!(cause),
            outline => Ok(outline.ok()),
        }
    }

    /// The files that have been come across under `dir`.
    fn files_under(&self, dir: &Path) -> impl Iterator<Item = &PathBuf> {
        self.files.range(dir.to_owned()..).take_while(move |file| file.starts_with(dir))
    }

    fn declare(&self, file: PathBuf, export: &str, root: &Path, platform: Platform) -> Handler {
        let root = dunce::canonicalize(root).ok().filter(|root| root.is_dir() && file.starts_with(root));
        let handler = Handler { declared_in: Some(self.path.into()), ..Handler::new(file, export, platform) };
        Handler { root: root.unwrap_or(handler.root), ..handler }
    }

    fn unreadable(&self, cause: &str) -> Handler {
        let handler = self.declare(self.path.into(), ANY_EXPORT, self.dir(), Platform::Lambda);
        Handler { problem: Some(cause.into()), ..handler }
    }

    /// A function whose source cannot be found. It fails the run.
    fn unresolved(&self, function: &str, cause: &str) -> Handler {
        let advice = "name its source as FILE#export, and exclude this entry";
        let problem = format!("{} declares the function {function}, but {cause}; {advice}", self.name());
        Handler { export: function.into(), ..self.unreadable(&problem) }
    }

    /// A function that may be in another language, or be found by a convention. It is listed, and fails nothing.
    fn unchecked(&self, function: &str, cause: &str) -> Handler {
        let reason = format!("the function {function} could not be traced to its source: {cause}");
        Handler { skipped: Some(reason), ..self.declare(self.path.into(), function, self.dir(), Platform::Lambda) }
    }

    /// The handler of `function`: an export of `module`, which may be missing.
    fn export(&self, function: &str, root: &Path, module: &Path, export: &str, platform: Platform) -> Handler {
        if let Some(source) = sources::source_of(module) {
            return self.declare(source, export, root, platform);
        }
        let file = if paths::is_code(module) { module.into() } else { module.with_added_extension("js") };
        let advice = if sources::output_folder(module, self.dir()).is_some() {
            "it is build output whose source was not found; build it, or name the source as FILE#export"
        } else {
            "correct the path, or remove the function"
        };
        let (manifest, missing) = (self.name(), paths::display(&file));
        let problem = format!("{manifest} names {missing} for the function {function}, which does not exist: {advice}");
        Handler { problem: Some(problem), ..self.declare(file, export, root, platform) }
    }
}

/// Whether it is a Cookiecutter template, from which projects are generated.
fn is_scaffold(text: &str) -> bool {
    text.lines().any(|line| line.contains("cookiecutter.") && (line.contains("{{") || line.contains("{%")))
}
