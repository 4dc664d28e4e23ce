//! What the benchmarks share.

pub mod chart;

/// The geometric mean of some ratios.
pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

/// The `e` for which `y = c * x^e` fits the points best.
pub fn exponent(points: &[(f64, f64)]) -> f64 {
    let mean = |f: &dyn Fn(f64, f64) -> f64| {
        points.iter().map(|&(x, y)| f(x.ln(), y.ln())).sum::<f64>() / points.len() as f64
    };
    let (x_mean, y_mean): (f64, f64) = (mean(&|x, _| x), mean(&|_, y| y));
    mean(&|x, y| (x - x_mean) * (y - y_mean)) / mean(&|x, _| (x - x_mean).powi(2))
}
