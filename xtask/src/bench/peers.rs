//! Installs and finds the peers that are not written in Rust.

use crate::process::{output, succeeds, target_dir};
use crate::{Result, root};
use std::path::{Path, PathBuf};
use std::process::Command;

const SETUP: &str = "`cargo xtask bench --setup` installs it";
/// What keeps oneMKL, NumPy and Numba from using AVX-512.
const AVX2_SETTINGS: [(&str, &str); 4] = [
    ("MKL_ENABLE_INSTRUCTIONS", "AVX2"),
    ("NPY_DISABLE_CPU_FEATURES", "X86_V4 AVX512_ICL AVX512_SPR"),
    ("NUMBA_CPU_NAME", "haswell"),
    ("NUMBA_CPU_FEATURES", ""),
];

fn script(name: &str) -> PathBuf {
    root().join("benches/peers").join(name)
}

fn environment() -> Result<PathBuf> {
    Ok(target_dir()?.join("peers"))
}

fn python_in(environment: &Path) -> PathBuf {
    environment.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" })
}

pub fn install() -> Result {
    let environment = environment()?;
    eprintln!("installing the peers in {}", environment.display());
    output(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
    let mut pip = Command::new(python_in(&environment));
    output(pip.args(["-m", "pip", "install", "--quiet", "-r"]).arg(script("requirements.txt")))?;
    Ok(())
}

/// The peers that can run, each held to one thread, and a line about each that cannot.
pub fn find(is_held_to_avx2: bool, needs_models: bool) -> Result<(Vec<Command>, Vec<String>)> {
    let environment = environment()?;
    let (mut found, mut missing) = (Vec::new(), Vec::new());
    let mut peers = vec![mkl(&environment, is_held_to_avx2), scientific_python(&environment), r()];
    if needs_models {
        peers.extend([stan(&environment), numpyro(&environment)]);
    }
    for peer in peers {
        match peer {
            Ok(mut command) => {
                command.env("OMP_NUM_THREADS", "1").env("MKL_THREADING_LAYER", "SEQUENTIAL");
                if is_held_to_avx2 {
                    command.envs(AVX2_SETTINGS);
                }
                found.push(command);
            }
            Err(reason) => missing.push(reason.to_string()),
        }
    }
    Ok((found, missing))
}

fn scientific_python(environment: &Path) -> Result<Command> {
    let probe = "import arviz, numba, numpy, scipy; assert numpy.lib.NumpyVersion(scipy.__version__) >= '1.15.0'";
    python(environment, probe, "python_peers.py", "NumPy, SciPy, Numba and ArviZ")
}

fn stan(environment: &Path) -> Result<Command> {
    let probe = "import arviz, importlib.util, shutil; assert importlib.util.find_spec('httpstan') and shutil.which('g++')";
    python(environment, probe, "models/stan_peer.py", "Stan, which also needs g++")
}

fn numpyro(environment: &Path) -> Result<Command> {
    python(environment, "import arviz, numpyro", "models/numpyro_peer.py", "NumPyro")
}

/// The script, under the first interpreter that can run `probe`.
fn python(environment: &Path, probe: &str, file: &str, peer: &str) -> Result<Command> {
    let interpreter = [python_in(environment), "python3".into()]
        .into_iter()
        .find(|python| succeeds(Command::new(python).args(["-c", probe])))
        .ok_or(format!("{peer} ({SETUP})"))?;
    let mut command = Command::new(interpreter);
    command.arg(script(file));
    Ok(command)
}

fn r() -> Result<Command> {
    if !succeeds(Command::new("Rscript").args(["-e", "library(boot)"])) {
        return Err("R boot (a system package: on Debian, r-base-core and r-cran-boot)".into());
    }
    let mut command = Command::new("Rscript");
    command.arg(script("r_peers.R"));
    Ok(command)
}

fn mkl(environment: &Path, is_held_to_avx2: bool) -> Result<Command> {
    let libraries = environment.join("lib");
    let mut files = libraries.read_dir().into_iter().flatten().flatten();
    let runtime = files
        .find(|file| file.file_name().to_string_lossy().starts_with("libmkl_rt.so"))
        .ok_or(format!("oneMKL (on x86-64 Linux, {SETUP})"))?;
    let program = environment.join("mkl_vsl");
    let mut compiler = Command::new("cc");
    compiler.args(["-O3", if is_held_to_avx2 { "-march=haswell" } else { "-march=native" }]);
    compiler.arg(script("mkl_vsl.c")).arg("-I").arg(environment.join("include"));
    output(compiler.arg(runtime.path()).arg("-o").arg(&program))
        .map_err(|error| format!("oneMKL ({error})"))?;
    let mut command = Command::new(program);
    command.env("LD_LIBRARY_PATH", libraries);
    Ok(command)
}
