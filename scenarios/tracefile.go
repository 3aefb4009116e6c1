package scenarios

import "github.com/sojourn/sojourn/scenarios/internal/tree"

type traceFiles struct{ optional bool }

func tracesOf(*Scenario) traceFiles { return traceFiles{} }

func (d *decoder) path(n tree.Node) string { return d.text(n, "file") }

func (d *decoder) readCounts(at tree.Node, _ *CountTrace) {
	d.failf(at, "trace files are not supported yet; give the counts inline")
}

func (d *decoder) readPackets(at tree.Node, _ *PacketTrace) {
	d.failf(at, "trace files are not supported yet; give the times and lengths inline")
}
