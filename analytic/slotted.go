package analytic

import "github.com/sojourn/sojourn/analytic/internal/method"

// slottedMethods are tried in order.
var slottedMethods = []method.Method{}
