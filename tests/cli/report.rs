//! What can be told about `--report` without a browser. .ci/report opens it in one.

use serde_json::json;

use crate::support::{EXAMPLE, Folder, assert_mentions};

#[test]
fn the_page_tells_the_result_and_needs_no_other_file() {
    let folder = Folder::new();
    folder.solve(EXAMPLE, "--algorithm tree-greedy --report r.html");
    let page = folder.read("r.html");
    assert_mentions(&page, &["6,251", "atlas", "foundation-model", "heavier than", "The tree"]);
    assert_mentions(&page, &["Take thumbnail-cache (weight 6, profit 84)"]);
    assert!(!page.contains("http:") && !page.contains("https:") && !page.contains(" src="));
}

#[test]
fn an_id_is_never_markup() {
    let id = "\"></script><img src=x><!--";
    let items = json!([{"id": id, "weight": 1}, {"id": id, "weight": 9}]);
    let input = json!({"items": items, "knapsacks": [{"name": id, "capacity": 2}]});
    let folder = Folder::with("f.json", input.to_string());
    folder.solve("f.json", "--algorithm tree-greedy --report r.html");
    let page = folder.read("r.html");
    assert_mentions(&page, &["&quot;&gt;&lt;/script&gt;&lt;img"]);
    assert!(!page.contains("<img") && page.matches("</script>").count() == 1);
}

#[test]
fn the_page_stays_small() {
    let folder = Folder::new();
    // The first has too many items and knapsacks to show, the second too many messages.
    for (size, algorithm) in
        [("-m 30000 -n 1000", "simple-greedy"), ("-m 200 -n 20", "mesh-greedy")]
    {
        folder.run(&format!("generate {size} --output f.txt")).succeeds();
        folder.solve("f.txt", &format!("--algorithm {algorithm} --report r.html"));
        let page = folder.read("r.html");
        assert!(page.len() < 5_000_000, "{} bytes", page.len());
        assert_mentions(&page, &["--trace"]);
    }
}
