//! What the schema of the Kubernetes manifests cannot say.

use std::fs;

#[test]
fn images_name_this_release_and_unready_pods_block_no_drain() {
    let files = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/deploy/kubernetes")).unwrap();
    let all: String = files.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    let count = |text: &str| all.matches(text).count();
    let (images, budgets) = (count(" image: "), count("kind: PodDisruptionBudget"));
    assert!(images > 0 && budgets > 0);
    assert_eq!(count(concat!(" image: dmkp:", env!("CARGO_PKG_VERSION"), "\n")), images);
    assert_eq!(count("  unhealthyPodEvictionPolicy: AlwaysAllow\n"), budgets);
}
