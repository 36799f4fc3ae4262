//! Stamps the build with its commit and a digest of the solvers, and writes one test for each reproduction.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io, process::Command};

fn files(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() { found.extend(files(&path)?) } else { found.push(path) }
    }
    found.sort();
    Ok(found)
}

fn main() -> io::Result<()> {
    // A cached run is reused only by the code that made it.
    let mut digest = DefaultHasher::new();
    for folder in ["src/numerics", "src/problem", "src/solvers"] {
        for path in files(Path::new(folder))? {
            fs::read(path)?.hash(&mut digest);
        }
    }
    println!("cargo::rustc-env=PHASECHECK_SOLVERS={:016x}", digest.finish());

    let git = |arguments: &[&str]| {
        let output = Path::new(".git").exists().then(|| Command::new("git").args(arguments).output());
        String::from_utf8_lossy(&output.and_then(Result::ok).map(|output| output.stdout).unwrap_or_default())
            .trim()
            .to_owned()
    };
    let changes = if git(&["status", "--porcelain", "src"]).is_empty() { "" } else { " with changes" };
    println!("cargo::rustc-env=PHASECHECK_COMMIT={}{changes}", git(&["rev-parse", "--short=12", "HEAD"]));

    let mut tests = String::new();
    for path in files(Path::new("reproductions"))?.iter().filter(|path| !path.ends_with("about.toml")) {
        let parts: Vec<_> =
            path.with_extension("").iter().skip(1).map(|part| part.to_string_lossy().into_owned()).collect();
        let (name, test) = (parts.join("/"), parts.join("_").replace(|c: char| !c.is_alphanumeric(), "_"));
        tests += &format!("#[test]\nfn {test}() {{\n    check({name:?});\n}}\n");
    }
    fs::write(Path::new(&env::var_os("OUT_DIR").unwrap_or_default()).join("reproductions.rs"), tests)?;

    for watched in ["src", "reproductions"] {
        println!("cargo::rerun-if-changed={watched}");
    }
    Ok(())
}
