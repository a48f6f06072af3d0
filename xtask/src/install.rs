//! `cargo xtask install`: each crate alone in a new project, and the command by `cargo install`, both
//! from the packages and from a git URL. The latter sees only what is committed.

use crate::process::{cargo, output, target_dir};
use crate::{LIBRARIES, Result, root};
use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

const VERSION: &str = env!("CARGO_PKG_VERSION");

pub fn run() -> Result {
    output(cargo().args(["package", "--workspace", "--allow-dirty", "--quiet"]))?;
    let folder = std::env::temp_dir().join(format!("buffon-install-{}", std::process::id()));
    fs::create_dir(&folder)?;
    let outcome = check(&folder);
    fs::remove_dir_all(&folder)?;
    outcome
}

fn check(folder: &Path) -> Result {
    let unpacked = |name: &str| folder.join(format!("buffon-{name}-{VERSION}"));
    let mut patches = String::from("[patch.crates-io]\n");
    for name in LIBRARIES.into_iter().chain(["cli"]) {
        let package = target_dir()?.join(format!("package/buffon-{name}-{VERSION}.crate"));
        output(Command::new("tar").arg("-xzf").arg(package).arg("-C").arg(folder))?;
        patches += &format!("buffon-{name} = {{ path = {:?} }}\n", unpacked(name));
    }
    let (config, url) = (folder.join("patches.toml"), format!("file://{}", root().display()));
    fs::write(&config, patches)?;
    let outside = |at: &Path, is_packaged: bool, arguments: &[&str]| {
        let mut command = cargo();
        command
            .current_dir(at)
            .env("CARGO_TARGET_DIR", folder.join("target"))
            .args(arguments)
            .arg("--quiet");
        command.args(
            is_packaged.then(|| ["--config".as_ref(), config.as_os_str()]).into_iter().flatten(),
        );
        output(&mut command)
    };

    for name in LIBRARIES {
        let readme = fs::read_to_string(unpacked(name).join("README.md"))?;
        let example = readme
            .split("```rust\n")
            .nth(1)
            .and_then(|rest| rest.split("```").next())
            .ok_or("a README has no example")?;
        let mut printed = BTreeSet::new();
        for (is_packaged, source) in
            [(true, format!("version = {VERSION:?}")), (false, format!("git = {url:?}"))]
        {
            let project = folder.join(format!("{name}-{is_packaged}"));
            fs::create_dir_all(project.join("src"))?;
            fs::write(project.join("src/main.rs"), example)?;
            let manifest = format!(
                "[package]\nname = \"user\"\nedition = \"2024\"\n[dependencies]\nbuffon-{name} = {{ {source} }}\n"
            );
            fs::write(project.join("Cargo.toml"), manifest)?;
            printed.insert(outside(&project, is_packaged, &["run"])?);
        }
        if printed.len() != 1 || printed.contains("") {
            return Err(format!("buffon-{name}'s example does not print the same both ways").into());
        }
        println!(
            "buffon-{name:12}runs from its package and from git, with {} dependencies",
            dependencies(name)?
        );
    }

    let mut printed = BTreeSet::new();
    let cli = unpacked("cli").display().to_string();
    for (is_packaged, source) in
        [(true, &["--path", &cli][..]), (false, &["--git", &url, "buffon-cli"])]
    {
        let home = folder.join(format!("home-{is_packaged}"));
        outside(
            folder,
            is_packaged,
            &[&["install", "--debug", "--root", &home.display().to_string()], source].concat(),
        )?;
        printed.insert(output(
            Command::new(home.join("bin/buffon")).args(["sample", "normal", "--seed", "1"]),
        )?);
    }
    if printed.len() != 1 {
        return Err("the command does not print the same both ways".into());
    }
    println!(
        "buffon-{:12}installs from its package and from git, with {} dependencies",
        "cli",
        dependencies("cli")?
    );
    Ok(())
}

/// The other crates that it builds by default, Buffon's own included.
fn dependencies(name: &str) -> Result<usize> {
    let tree = output(cargo().args([
        "tree",
        "--edges=normal,build",
        "--prefix=none",
        &format!("--package=buffon-{name}"),
    ]))?;
    Ok(tree.lines().map(|line| line.trim_end_matches(" (*)")).collect::<BTreeSet<_>>().len() - 1)
}
