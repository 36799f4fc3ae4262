//! One call of the library, for python/benches/overhead.py. It prints the seconds that the call took.

use std::time::Instant;

fn main() -> phasecheck::Result<()> {
    let path = std::env::args().skip(1).find(|word| word.ends_with(".toml"));
    let case = phasecheck::Case::read(path.as_deref().unwrap_or("examples/smooth-gas.toml"))?;
    let clock = Instant::now();
    std::hint::black_box(case.solve()?.field("density")?);
    println!("{}", clock.elapsed().as_secs_f64());
    Ok(())
}
