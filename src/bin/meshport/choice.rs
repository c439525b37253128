//! The flags that choose one mesh in a file of several.

use clap::Args;
use meshport::Result;
use meshport::mesh::Options;

#[derive(Args)]
pub struct Choice {
    /// The object in a file of several: its name, or its number from 0
    #[arg(long, value_name = "NAME")]
    pub object: Option<String>,
    /// The time step of an MSH or .pvd file [default: the last, where only one fits]
    #[arg(long)]
    pub step: Option<i32>,
}

impl Choice {
    /// Those of the environment, with these flags before them.
    pub fn options(&self) -> Result<Options> {
        let mut options = Options::from_environment()?;

        options.object = self.object.clone().or(options.object);
        options.step = self.step.or(options.step);
        Ok(options)
    }
}
