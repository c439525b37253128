//! What `meshport check` prints, as text and as JSON. This file owns `Verdict`.

use std::io::{Result, Write};
use std::path::Path;

use meshport::mesh::tool::Record;
use meshport::mesh::{CellId, Finding, Flaw, GroupSize, Quality, Report};

use crate::show;

/// The text shows this many groups, and JSON lists this many cells or vertices of a finding.
const MOST_GROUPS: usize = 40;
const MOST_LISTED: usize = 100;

const LONGEST_BAR: usize = 40;

pub struct Verdict<'a> {
    path: &'a Path,
    /// What makes the check fail.
    pub errors: Vec<String>,
    /// The cells that were not measured, in words.
    pub unchecked: Vec<String>,
    pub dimension: usize,
    pub report: Option<Report>,
}

impl<'a> Verdict<'a> {
    pub fn new(path: &'a Path) -> Self {
        Self { path, errors: Vec::new(), unchecked: Vec::new(), dimension: 3, report: None }
    }

    pub fn write_text(&self, output: &mut dyn Write) -> Result<()> {
        let path = self.path.display();
        let mut faults = 0;

        if let Some(report) = &self.report {
            self.write_measures(report, output)?;
            for finding in &report.findings {
                let weight = if finding.flaw.is_fault() { "fault" } else { "note" };
                writeln!(output, "{weight}: {finding}")?;
                faults += usize::from(finding.flaw.is_fault());
            }
        }

        for what in &self.unchecked {
            writeln!(output, "not checked: {what}")?;
        }

        match (self.errors.len(), faults) {
            (0, 0) => writeln!(output, "{path}: no fault found"),
            (0, _) => writeln!(output, "{path}: the file is sound, but its mesh fails --strict"),
            _ => Ok(()),
        }
    }

    fn write_measures(&self, report: &Report, output: &mut dyn Write) -> Result<()> {
        if let Some(corners) = report.bounding_box {
            let [least, greatest] = corners.map(|corner| {
                let values: Vec<String> =
                    corner[..self.dimension].iter().map(|&value| short(value)).collect();
                values.join(", ")
            });
            writeln!(output, "bounding box: ({least}) to ({greatest})")?;
        }

        if !report.groups.is_empty() {
            writeln!(output, "groups:")?;
        }
        for group in report.groups.iter().take(MOST_GROUPS) {
            let name =
                if group.name.is_empty() { String::new() } else { format!(" {:?}", group.name) };
            let GroupSize { number, cells, size, .. } = group;
            writeln!(
                output,
                "  {number}{name}: {} {}, cells {cells}",
                size_word(group),
                short(*size)
            )?;
        }
        if report.groups.len() > MOST_GROUPS {
            writeln!(output, "  and {} more", report.groups.len() - MOST_GROUPS)?;
        }

        report.quality.as_ref().map_or(Ok(()), |quality| write_quality(quality, output))
    }

    pub fn write_json(&self, output: &mut dyn Write) -> Result<()> {
        let mut record = Record::default()
            .with("file", self.path.display().to_string())
            .with("passed", self.errors.is_empty())
            .with_list("errors", self.errors.iter().cloned())
            .with_list("not_checked", self.unchecked.iter().cloned());

        if let Some(report) = &self.report {
            let bounding_box = report.bounding_box.map(|[least, greatest]| {
                let own = |corner: [f64; 3]| corner.into_iter().take(self.dimension);
                Record::default().with_list("min", own(least)).with_list("max", own(greatest))
            });

            record = record
                .with("bounding_box", bounding_box)
                .with_list("groups", report.groups.iter().map(group_record))
                .with("quality", report.quality.as_ref().map(quality_record))
                .with_list("findings", report.findings.iter().map(finding_record));
        }
        show::as_json(output, record)
    }
}

/// A number with six digits at most.
pub fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    let is_plain = rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs());

    if is_plain { format!("{}", rounded + 0.0) } else { format!("{rounded:e}") }
}

fn size_word(group: &GroupSize) -> &'static str {
    ["length", "area", "volume"][group.dimension - 1]
}

fn write_quality(quality: &Quality, output: &mut dyn Write) -> Result<()> {
    let Quality { least, worst, mean, histogram, .. } = quality;
    let worst = format!("{} {}", worst.cell_type, worst.index + 1);
    let measure = Quality::MEASURE;
    writeln!(
        output,
        "quality ({measure}): least {} in {worst}, mean {}",
        short(*least),
        short(*mean)
    )?;

    let most = histogram.iter().copied().max().unwrap_or(1);
    let digits = most.to_string().len();

    for (bin, &count) in histogram.iter().enumerate() {
        let range = match bin {
            0 => "below 0".to_owned(),
            _ => format!("{:.1} to {:.1}", (bin - 1) as f64 / 10.0, bin as f64 / 10.0),
        };

        let bar = "#".repeat((count * LONGEST_BAR).div_ceil(most));
        writeln!(output, "{}", format!("  {range:>10}  {count:>digits$} {bar}").trim_end())?;
    }
    Ok(())
}

fn group_record(group: &GroupSize) -> Record {
    Record::default()
        .with("dimension", group.dimension)
        .with("number", group.number)
        .with("name", group.name.as_str())
        .with("cells", group.cells)
        .with(size_word(group), group.size)
}

fn cell_record(cell: &CellId) -> Record {
    Record::default().with("type", cell.cell_type.to_string()).with("number", cell.index + 1)
}

fn quality_record(quality: &Quality) -> Record {
    Record::default()
        .with("measure", Quality::MEASURE)
        .with("least", quality.least)
        .with("worst", cell_record(&quality.worst))
        .with("mean", quality.mean)
        .with_list("histogram", quality.histogram)
}

/// The name of a flaw for a script, and in a picture's legend.
pub fn name_of(flaw: Flaw) -> &'static str {
    match flaw {
        Flaw::Inverted => "inverted",
        Flaw::Flat => "flat",
        Flaw::Duplicate => "duplicate",
        Flaw::Overshared => "shared by more than two cells",
        Flaw::Stray => "belongs to no cell",
        Flaw::Reversed => "reversed",
        Flaw::Unused => "unused",
        Flaw::Coincident => "coincident",
        _ => "other",
    }
}

fn finding_record(finding: &Finding) -> Record {
    Record::default()
        .with("flaw", name_of(finding.flaw))
        .with("is_fault", finding.flaw.is_fault())
        .with("count", finding.count)
        .with_list("cells", finding.cells.iter().take(MOST_LISTED).map(cell_record))
        .with_list("vertices", finding.points.iter().take(MOST_LISTED).map(|point| point + 1))
}
