// Makes the page's content work. Call it again after replacing that content: the reader's choices are kept.
function setUp() {
  setUpTables();
  setUpChart();
}

setUp();
