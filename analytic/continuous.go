package analytic

import "github.com/sojourn/sojourn/analytic/internal/method"

// continuousMethods are tried in order.
var continuousMethods = []method.Method{}
