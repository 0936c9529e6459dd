//! The public benchmark models, in the folder named by `SUREBOX_CORPUS`.

use std::path::Path;
use std::{env, fs};

use surebox_formats::read_model;

#[test]
fn every_benchmark_is_read_with_or_without_its_extension() {
    let Some(root) = env::var_os("SUREBOX_CORPUS") else {
        return eprintln!("skipped: SUREBOX_CORPUS is not set");
    };
    for folder in ["solve", "optimize", "realpaver", "minlplib"] {
        let files = fs::read_dir(Path::new(&root).join("corpus").join(folder)).unwrap();
        let paths: Vec<_> = files.map(|file| file.unwrap().path()).collect();
        assert!(!paths.is_empty());
        for path in paths.iter().filter(|path| path.extension().is_some()) {
            let (name, bytes) = (path.to_string_lossy(), fs::read(path).unwrap());
            let read =
                |name| read_model(name, &bytes, None).unwrap_or_else(|error| panic!("{error}"));
            let (named, detected) = (read(&name), read("-"));
            assert!(named.warnings.is_empty(), "{}", named.warnings[0]);
            assert_eq!(
                named.model.variables(),
                detected.model.variables(),
                "{name}"
            );
            assert!(
                folder != "optimize" || named.model.objective().is_some(),
                "{name}"
            );
        }
    }
}
