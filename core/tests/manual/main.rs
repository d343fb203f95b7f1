//! Keeps the manual true: its configs load, its links lead somewhere, and its tables follow the code.

#![allow(clippy::unwrap_used, clippy::indexing_slicing, clippy::panic, reason = "a test fails by panicking")]

mod config;
mod extensions;
mod tables;

use std::path::{Path, PathBuf};

use tillway::{Config, Payments};

fn root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

fn pages() -> impl Iterator<Item = (PathBuf, String)> {
    let paths = files(&root().join("docs")).into_iter().chain([root().join("README.md")]);
    paths
        .filter(|path| path.extension().is_some_and(|it| it == "md"))
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
}

#[test]
fn every_config_in_the_manual_loads() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut count = 0;
    for (path, page) in pages() {
        for block in page.split("```toml\n").skip(1).map(|rest| rest.split("```").next().unwrap()) {
            let mut parts = block.split("${");
            let start = parts.next().unwrap().to_owned();
            let text = parts.map(|part| part.split_once('}').unwrap()).fold(start, |text, (variable, after)| {
                text + variable.split_once(":-").map_or(stand_in(variable), |(_, default)| default) + after
            });
            std::fs::write(file.path(), text).unwrap();
            let loaded = Config::from_file(file.path()).and_then(|config| Payments::new(&config));
            assert!(loaded.is_ok(), "{}: {loaded:?}", path.display());
            count += 1;
        }
    }
    assert!(count > 15);
}

fn stand_in(variable: &str) -> &'static str {
    if variable.contains("DATABASE") { "sqlite:unused.db" } else { "12345678901234567890123456789012" }
}

#[test]
fn every_link_in_the_manual_leads_somewhere() {
    let mut broken = Vec::new();
    for (path, page) in pages() {
        let prose: String = page.split("```").step_by(2).collect();
        for link in
            prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()).filter(|it| !it.contains("://"))
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name("").join(file) };
            let slug = |heading: &str| {
                heading
                    .trim_start_matches('#')
                    .trim()
                    .to_lowercase()
                    .replace(' ', "-")
                    .replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
            };
            let has_anchor = || {
                std::fs::read_to_string(&target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && slug(line) == anchor)
            };
            if !target.exists() || !anchor.is_empty() && !has_anchor() {
                broken.push(format!("{}: {link}", path.file_name().unwrap().display()));
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}
