//! A Lambda function as any of its manifests describes it.

use super::{Manifest, data, image, inline, search};
use crate::base::handler::{Handler, Platform, Trigger, Variables};
use crate::base::paths;
use crate::discover::entry;
use crate::semantic::resolve::sources;
use serde_json::Value;
use std::path::{Path, PathBuf};

const DEFAULT_TIMEOUT_SECONDS: u32 = 3;

/// Where monitoring layers, which take the handler's place, are told the real one.
const WRAPPED_HANDLER: [&str; 3] = ["DD_LAMBDA_HANDLER", "NEW_RELIC_LAMBDA_HANDLER", "LUMIGO_ORIGINAL_HANDLER"];

pub enum CodeLocation {
    /// The folder that is deployed.
    Folder(PathBuf),
    /// The module that a bundler starts from, in the folder that is deployed.
    Entry {
        root: PathBuf,
        module: PathBuf,
    },
    /// The folders and files that are packed together.
    Several(Vec<CodeLocation>),
    /// A folder from which a build makes the module, in a way that is not known.
    BuiltFrom(PathBuf),
    /// A container image, with its build if that is in the project.
    Image(Option<image::Build>),
    Inline(String),
    /// An archive, or a place that only a deployment could work out. The text may hint at its folder.
    Elsewhere(String),
}

pub struct LambdaFunction {
    pub name: String,
    pub code: CodeLocation,
    /// As in `src/orders.place`.
    pub handler: String,
    pub runtime: Value,
    pub env: Variables,
    pub timeout_seconds: Option<u32>,
    pub triggers: Vec<Trigger>,
}

impl CodeLocation {
    /// The code at a path that a manifest in `dir` gives.
    pub fn at(dir: &Path, path: &str) -> Self {
        if path.contains("://") || path.contains("${") || path.ends_with(".zip") {
            return Self::Elsewhere(path.into());
        }
        match paths::join(dir, path) {
            module if paths::is_code(&module) && !module.is_dir() => {
                Self::Entry { root: paths::folder(&module).into(), module }
            }
            folder => Self::Folder(folder),
        }
    }

    /// The part that has `module`, or else the first.
    fn holding(mut parts: Vec<Self>, module: &str) -> Self {
        let has_module = |part: &Self| match part {
            Self::Folder(root) => sources::source_of(&paths::join(root, module)).is_some(),
            Self::Entry { module: file, .. } => paths::stem(file) == paths::name(Path::new(module)),
            _ => false,
        };
        let index = parts.iter().position(has_module).unwrap_or(0);
        if parts.is_empty() { Self::Elsewhere(String::new()) } else { parts.swap_remove(index) }
    }
}

impl LambdaFunction {
    /// One of which nothing more is known.
    pub fn new(name: &str, code: CodeLocation) -> Self {
        let (handler, env, triggers) = Default::default();
        Self { name: name.into(), code, handler, runtime: Value::Null, env, timeout_seconds: None, triggers }
    }

    /// For a function that may well be in another language: if no source fits, it is listed as skipped.
    pub fn locate_or_list(mut self, manifest: &Manifest, cause: &str) -> Option<Handler> {
        let listed = manifest.unchecked(&self.name, cause);
        self.runtime = "nodejs".into();
        Some(self.locate(manifest).filter(|found| found.problem.is_none()).unwrap_or(listed))
    }

    /// `None` for a function in another language, or one that only runs a layer's or a package's code.
    pub fn locate(mut self, manifest: &Manifest) -> Option<Handler> {
        match &mut self.code {
            CodeLocation::Image(build) => {
                let build = build.take();
                return image::locate(self, build, manifest);
            }
            CodeLocation::Several(parts) => {
                let parts = std::mem::take(parts);
                self.code = CodeLocation::holding(parts, entry::split_handler(&self.handler).0);
                return self.locate(manifest);
            }
            _ if self.handler.is_empty() => {
                let is_node = self.runtime.is_string() && data::may_be_node(&self.runtime);
                let cause = "only a deployment can work out its handler";
                // Terraform's variables are often set in files that are not read.
                let is_usual = paths::extension(manifest.path) == "tf";
                let report = if is_usual { Manifest::unchecked } else { Manifest::unresolved };
                return is_node.then(|| report(manifest, &self.name, cause));
            }
            _ => {}
        }
        let handler = WRAPPED_HANDLER.iter().find_map(|&name| self.env.get(name)?.as_ref()).unwrap_or(&self.handler);
        let (module, export) = match &self.code {
            CodeLocation::Folder(root) => entry::split_handler_in(root, handler),
            _ => entry::split_handler(handler),
        };
        let is_in_layer = module.starts_with("/opt/") && !Path::new(module).starts_with(manifest.dir());
        if !data::may_be_node(&self.runtime) || is_in_layer || paths::is_package(Path::new(module)) {
            return None;
        }
        // With the adapter as a layer, the handler is a shell script.
        if export == "sh" {
            return Some(manifest.unchecked(&self.name, image::BEHIND_WEB_ADAPTER));
        }
        let mut found = self.find(manifest, module, export)?;
        if export.is_empty() && found.file != manifest.path {
            let (file, name) = (manifest.name(), &self.name);
            found.problem = Some(format!("{file}: the handler of {name} must read FILE.EXPORT, but is {handler}"));
        }
        Some(Handler {
            node_major: data::node_major(&self.runtime),
            timeout_seconds: self.timeout_seconds.or(Some(DEFAULT_TIMEOUT_SECONDS)),
            env: self.env,
            triggers: self.triggers,
            ..found
        })
    }

    fn find(&self, manifest: &Manifest, module: &str, export: &str) -> Option<Handler> {
        let declare = |root: &Path, module: &Path| manifest.export(&self.name, root, module, export, Platform::Lambda);
        let search = |start: &Path, hint: &str| {
            let file = search::source(manifest, start, module, export, &[hint, module, &self.name])?;
            let package = paths::package_dir(&file).filter(|dir| dir.starts_with(start));
            Some(declare(package.unwrap_or(paths::folder(&file)), &file))
        };
        let not_found = || {
            let cause = format!("no one file nearby is the source of {module} and exports {export}");
            // The conventions find every export called `handler`, so one of those is checked all the same.
            let mut files = manifest.files_under(paths::project_top(manifest.path)).filter(|it| paths::is_code(it));
            match export == "handler" && files.any(|file| search::exports(manifest, file, export)) {
                true => manifest.unchecked(&self.name, &cause),
                false => manifest.unresolved(&self.name, &cause),
            }
        };
        let is_known_to_be_node = self.runtime.is_string();
        let root = match &self.code {
            CodeLocation::Inline(code) => {
                return Some(inline::handler(manifest, &self.name, code, export, Platform::Lambda));
            }
            CodeLocation::Entry { root, module } => return Some(declare(root, module)),
            CodeLocation::BuiltFrom(dir) => return Some(search(dir, "").unwrap_or_else(not_found)),
            CodeLocation::Elsewhere(hint) if is_known_to_be_node => {
                return Some(search(manifest.dir(), hint).unwrap_or_else(not_found));
            }
            CodeLocation::Elsewhere(_) | CodeLocation::Several(_) | CodeLocation::Image(_) => return None,
            CodeLocation::Folder(root) => root,
        };
        let path = paths::join(root, module);
        let found = declare(root, &path);
        if found.problem.is_none() {
            return Some(found);
        }
        if !is_known_to_be_node && !could_be_javascript(&path, export) {
            return None;
        }
        let Some(project) = sources::output_folder(&path, manifest.dir()).map(paths::folder) else {
            return Some(found);
        };
        // Kotlin, ClojureScript and the like compile to JavaScript too.
        let has_sources = manifest.files_under(project).any(|file| paths::is_code(file));
        has_sources.then(|| search(project, &paths::display(&path)).unwrap_or(found))
    }
}

fn could_be_javascript(module: &Path, export: &str) -> bool {
    let is_name = !export.is_empty() && !export.contains([':', '.']);
    is_name && !["py", "rb", "go", "php", "rs"].iter().any(|language| module.with_extension(language).is_file())
}
