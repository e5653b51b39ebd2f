//! The build settings that apply in a folder.

use super::aliases::{Aliases, ConfigFile};
use super::auto_imports::AutoImports;
use super::deno::ImportMap;
use crate::base::sync::Memo;
use crate::base::{input, paths};
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Default)]
pub struct BuildSettings {
    pub aliases: Aliases,
    pub import_map: ImportMap,
    pub auto_imports: Option<AutoImports>,
}

impl BuildSettings {
    /// They are read once for the whole command.
    pub fn in_folder(dir: &Path) -> Arc<Self> {
        static KNOWN: Memo<PathBuf, Arc<BuildSettings>> = Memo::new();
        KNOWN.get(dir, || {
            let own = ImportMap::in_folder(dir).map(|import_map| Self { import_map, ..Self::default() });
            let own = own.or_else(|| dir.join("package.json").is_file().then(|| Self::of_package(dir)));
            own.map(Arc::new).or_else(|| dir.parent().map(Self::in_folder)).unwrap_or_default()
        })
    }

    fn of_package(root: &Path) -> Self {
        let mut aliases = Aliases::default();
        for name in ["svelte", "vite", "astro", "nuxt", "nitro", "app"] {
            aliases.extend(root, ConfigFile::read(root, name).aliases);
        }
        if input::skim(&root.join("package.json")).contains("\"@sveltejs/kit\"") {
            aliases.add("$lib", root.join("src/lib"));
        }
        let server = nitro_server_dir(root);
        if let Some(server) = &server {
            let named = ConfigFile::read(root, "nuxt").folders.remove("srcDir").map(|dir| root.join(dir));
            for source in named.into_iter().chain([root.join("app"), root.into(), server.clone()]) {
                aliases.add("~", source.clone());
                aliases.add("@", source);
            }
            let fixed = [("~~", root.into()), ("@@", root.into()), ("#shared", root.join("shared"))];
            fixed.into_iter().chain([("#server", server.clone())]).for_each(|(name, dir)| aliases.add(name, dir));
        }
        let auto_imports = server.map(|server| AutoImports::scan(root, &server));
        Self { aliases, import_map: ImportMap::default(), auto_imports }
    }
}

/// The folder that holds `api`, `routes` and `utils`, if the package in `root` is a Nuxt or Nitro application.
pub fn nitro_server_dir(root: &Path) -> Option<PathBuf> {
    let (nuxt, nitro) = (ConfigFile::read(root, "nuxt"), ConfigFile::read(root, "nitro"));
    let named = |config: &ConfigFile, key: &str| config.folders.get(key).map(|dir| paths::absolute(&root.join(dir)));
    if nuxt.exists {
        let in_source = named(&nuxt, "srcDir").map(|source| source.join("server")).filter(|dir| dir.is_dir());
        return named(&nuxt, "serverDir").or(in_source).or(Some(root.join("server")));
    }
    let usual = || Some(root.join("server")).filter(|dir| dir.is_dir()).unwrap_or(root.into());
    nitro.exists.then(|| named(&nitro, "serverDir").or(named(&nitro, "srcDir")).unwrap_or_else(usual))
}
