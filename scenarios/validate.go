package scenarios

import "errors"

// Validate reports the first reason why s cannot be run.
func (s *Scenario) Validate() error {
	if len(s.Queues) == 0 || len(s.Flows) == 0 {
		return errors.New("a scenario needs at least one queue and one flow")
	}
	return nil
}
