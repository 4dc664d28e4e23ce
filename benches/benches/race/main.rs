//! Generated code beside its peers, in one process.
//!
//! Arguments pick groups by the start of their names. With none, all run and the chart is redrawn.

mod build;
mod groups;
mod timing;

use std::error::Error;

use fiatgen_benches::{chart, geometric_mean};

use timing::{Heat, Times};

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|arg| !arg.starts_with("--")).collect();
    let peers: build::Peers = build::Peers::fetch()?;
    let multiply_ns: f64 = timing::multiply_ns()?;
    let mut bars: Vec<(String, f64)> = Vec::new();
    for (name, group) in groups::ALL {
        if !wanted.is_empty() && !wanted.iter().any(|start| name.starts_with(start)) {
            continue;
        }
        println!(
            "\n{name:<42}{:>9}{:>9}{:>9}{:>12}{:>8}",
            "ours, ns", "peer, ns", "latency", "throughput", "limit"
        );
        let heats: Vec<Heat> = group(&peers)?;
        let mut ratios: Vec<f64> = Vec::new();
        for (heat, [ours, peer]) in heats.iter().zip(timing::run(&heats)) {
            let Times { latency, throughput } = ours;
            let limit: String = match heat.multiplications {
                0 => String::new(),
                count => format!("{:.2}", throughput / (count as f64 * multiply_ns)),
            };
            let ratio: f64 = latency / peer.latency;
            println!(
                "{:<42}{latency:>9.1}{:>9.1}{ratio:>9.2}{:>12.2}{limit:>8}",
                heat.name,
                peer.latency,
                throughput / peer.throughput
            );
            ratios.push(ratio);
            if groups::IN_CHART.contains(name) {
                bars.push((heat.name.clone(), ratio));
            }
        }
        let worst: f64 = ratios.iter().copied().fold(0.0, f64::max);
        println!("{:<60}{:>9.2}, at worst {worst:.2}", "geometric mean", geometric_mean(&ratios));
    }
    println!(
        "\nRatios are our time over the peer's. `limit` is our throughput time over that of our multiplications alone."
    );
    if wanted.is_empty() {
        chart::bars(
            "race.svg",
            "Latency of fiatgen's x86-64 over the peer's (below 1 is faster)",
            &bars,
        )?;
    }
    Ok(())
}
