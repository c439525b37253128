//! The public items of `meshport::mesh`.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};

use meshport::mesh::{File, Options, Solution, convert};
use meshport::{Encoding, Error, Loss, Result, gmf, hybmesh, iga, msh, sth};

fn file() {
    implements!(File: Debug);
    implements!(File: Send, Sync, Unpin);

    let _: fn(gmf::Reader) -> File = File::Gmf;
    let _: fn(msh::Reader) -> File = File::Msh;
    let _: fn(sth::Reader) -> File = File::Sth;
    let _: fn(iga::Document) -> File = File::Iga;
    let _: fn(hybmesh::Document) -> File = File::HybMesh;

    let _: fn(&File) -> Encoding = File::encoding;
    let _: fn(&File, &dyn Fn(f64)) -> Vec<Error> = File::check;
    let _: fn(File, &Options) -> Result<(gmf::Reader, Vec<Loss>)> = File::into_mesh;

    fn open<A: AsRef<Path>>() {
        let _: fn(A) -> Result<File> = File::open;
    }
}

fn options() {
    implements!(Options: Clone, Debug, Default, Eq, PartialEq);
    implements!(Options: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(Options, object: Option<String>);
    field!(Options, step: Option<i32>);
    field!(Options, flat: bool);
    field!(Options, allow_loss: bool);
    field!(Options, strict: bool);
    field!(Options, encoding: Option<Encoding>);
    field!(Options, version: Option<String>);
    field!(Options, omit_names: bool);
    field!(Options, solution: Solution);

    let _: fn() -> Result<Options> = Options::from_environment;
}

fn solution() {
    implements!(Solution: Clone, Debug, Default, Eq, PartialEq);
    implements!(Solution: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: Solution = Solution::Beside;
    let _: fn(PathBuf) -> Solution = Solution::Named;
    let _: Solution = Solution::Inside;
}

fn convert_function<A: AsRef<Path>, B: AsRef<Path>>() {
    let _: fn(A, B, &Options, &dyn Fn(f64)) -> Result<Vec<Loss>> = convert;
}
