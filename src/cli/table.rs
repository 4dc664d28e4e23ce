//! Text in columns.

/// One line for each row. A column that holds numbers is aligned to the right.
pub fn render(rows: &[impl AsRef<[String]>], is_number: impl AsRef<[bool]>) -> String {
    let is_number: &[bool] = is_number.as_ref();
    let widest = |column: usize| rows.iter().map(|row| row.as_ref()[column].len()).max();
    let widths: Vec<usize> = (0..is_number.len()).map(|at| widest(at).unwrap_or(0)).collect();
    let pad = |(column, cell): (usize, &String)| {
        let width: usize = widths[column];
        if is_number[column] { format!("{cell:>width$}") } else { format!("{cell:<width$}") }
    };
    let line = |row: &[String]| {
        let cells: Vec<String> = row.iter().enumerate().map(pad).collect();
        format!("{}\n", cells.join("  ").trim_end())
    };
    rows.iter().map(|row| line(row.as_ref())).collect()
}
