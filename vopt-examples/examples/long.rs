//! A long search with a progress bar. Ctrl-C stops it, and the next run goes on from the given file.
//! With the `mpi` feature, the same program shares the search under `mpirun`.

use std::path::PathBuf;

use vopt_examples::benchmarks::rana;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = PathBuf::from(std::env::args_os().nth(1).ok_or("name a checkpoint file")?);
    // Without its structure, this problem takes long.
    let search = rana::search(vec![-512.0..=512.0; 5]).structure(false).memory_limit(2 << 30);
    let search = search.progress_bar().cancel_with(&vopt_examples::on_ctrl_c()).checkpoint(&path);
    let best = if path.exists() { search.resume(&path) } else { search }.minimize()?;
    if best.stats.rank == 0 {
        println!("{best}");
    }
    Ok(())
}
