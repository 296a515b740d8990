d3.select("#headline").text(JSON.parse(d3.select("#data").text()).verdict.headline);
