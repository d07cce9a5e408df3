package wire

// A Callback is a call from the server, by its field number.
type Callback uint32

// The callbacks that the server has.
const (
	ConnectionLost                                   Callback = 1
	ReportFederationExecutions                       Callback = 2
	SynchronizationPointRegistrationSucceeded        Callback = 6
	SynchronizationPointRegistrationFailed           Callback = 7
	AnnounceSynchronizationPoint                     Callback = 8
	FederationSynchronized                           Callback = 9
	StartRegistrationForObjectClass                  Callback = 22
	StopRegistrationForObjectClass                   Callback = 23
	TurnInteractionsOn                               Callback = 24
	TurnInteractionsOff                              Callback = 25
	ObjectInstanceNameReservationSucceeded           Callback = 26
	ObjectInstanceNameReservationFailed              Callback = 27
	MultipleObjectInstanceNameReservationSucceeded   Callback = 28
	MultipleObjectInstanceNameReservationFailed      Callback = 29
	DiscoverObjectInstance                           Callback = 30
	ReflectAttributeValues                           Callback = 31
	ReflectAttributeValuesWithTime                   Callback = 32
	ReceiveInteraction                               Callback = 33
	ReceiveInteractionWithTime                       Callback = 34
	ReceiveDirectedInteraction                       Callback = 35
	RemoveObjectInstance                             Callback = 37
	RemoveObjectInstanceWithTime                     Callback = 38
	AttributesInScope                                Callback = 39
	AttributesOutOfScope                             Callback = 40
	ProvideAttributeValueUpdate                      Callback = 41
	TurnUpdatesOnForObjectInstance                   Callback = 42
	TurnUpdatesOffForObjectInstance                  Callback = 44
	RequestAttributeOwnershipAssumption              Callback = 49
	RequestDivestitureConfirmation                   Callback = 50
	AttributeOwnershipAcquisitionNotification        Callback = 51
	AttributeOwnershipUnavailable                    Callback = 52
	RequestAttributeOwnershipRelease                 Callback = 53
	ConfirmAttributeOwnershipAcquisitionCancellation Callback = 54
	InformAttributeOwnership                         Callback = 55
	AttributeIsNotOwned                              Callback = 56
	AttributeIsOwnedByRTI                            Callback = 57
	TimeRegulationEnabled                            Callback = 58
	TimeConstrainedEnabled                           Callback = 59
	TimeAdvanceGrant                                 Callback = 61
	RequestRetraction                                Callback = 62
)

var callbacks = [...]signature{
	ConnectionLost:                                   {name: "connectionLost", arguments: layout{name}},
	ReportFederationExecutions:                       {name: "reportFederationExecutions", arguments: layout{executions}},
	SynchronizationPointRegistrationSucceeded:        {name: "synchronizationPointRegistrationSucceeded", arguments: layout{name}},
	SynchronizationPointRegistrationFailed:           {name: "synchronizationPointRegistrationFailed", arguments: layout{name, number}},
	AnnounceSynchronizationPoint:                     {name: "announceSynchronizationPoint", arguments: layout{name, tag}},
	FederationSynchronized:                           {name: "federationSynchronized", arguments: layout{name, set}},
	StartRegistrationForObjectClass:                  {name: "startRegistrationForObjectClass", arguments: layout{class}},
	StopRegistrationForObjectClass:                   {name: "stopRegistrationForObjectClass", arguments: layout{class}},
	TurnInteractionsOn:                               {name: "turnInteractionsOn", arguments: layout{class}},
	TurnInteractionsOff:                              {name: "turnInteractionsOff", arguments: layout{class}},
	ObjectInstanceNameReservationSucceeded:           {name: "objectInstanceNameReservationSucceeded", arguments: layout{name}},
	ObjectInstanceNameReservationFailed:              {name: "objectInstanceNameReservationFailed", arguments: layout{name}},
	MultipleObjectInstanceNameReservationSucceeded:   {name: "multipleObjectInstanceNameReservationSucceeded", arguments: layout{names}},
	MultipleObjectInstanceNameReservationFailed:      {name: "multipleObjectInstanceNameReservationFailed", arguments: layout{names}},
	DiscoverObjectInstance:                           {name: "discoverObjectInstance", arguments: layout{object, class, name, federate}},
	ReflectAttributeValues:                           {name: "reflectAttributeValues", arguments: layout{object, values, tag, transport, federate, conveyed}},
	ReflectAttributeValuesWithTime:                   {name: "reflectAttributeValuesWithTime", arguments: layout{object, values, tag, transport, federate, conveyed, time, sentOrder, receivedOrder, retraction}},
	ReceiveInteraction:                               {name: "receiveInteraction", arguments: layout{class, values, tag, transport, federate, conveyed}},
	ReceiveInteractionWithTime:                       {name: "receiveInteractionWithTime", arguments: layout{class, values, tag, transport, federate, conveyed, time, sentOrder, receivedOrder, retraction}},
	ReceiveDirectedInteraction:                       {name: "receiveDirectedInteraction", arguments: layout{class, object, values, tag, transport, federate}},
	RemoveObjectInstance:                             {name: "removeObjectInstance", arguments: layout{object, tag, federate}},
	RemoveObjectInstanceWithTime:                     {name: "removeObjectInstanceWithTime", arguments: layout{object, tag, federate, time, sentOrder, receivedOrder, retraction}},
	AttributesInScope:                                {name: "attributesInScope", arguments: layout{object, set}},
	AttributesOutOfScope:                             {name: "attributesOutOfScope", arguments: layout{object, set}},
	ProvideAttributeValueUpdate:                      {name: "provideAttributeValueUpdate", arguments: layout{object, set, tag}},
	TurnUpdatesOnForObjectInstance:                   {name: "turnUpdatesOnForObjectInstance", arguments: layout{object, set}},
	TurnUpdatesOffForObjectInstance:                  {name: "turnUpdatesOffForObjectInstance", arguments: layout{object, set}},
	RequestAttributeOwnershipAssumption:              {name: "requestAttributeOwnershipAssumption", arguments: layout{object, set, tag}},
	RequestDivestitureConfirmation:                   {name: "requestDivestitureConfirmation", arguments: layout{object, set, tag}},
	AttributeOwnershipAcquisitionNotification:        {name: "attributeOwnershipAcquisitionNotification", arguments: layout{object, set, tag}},
	AttributeOwnershipUnavailable:                    {name: "attributeOwnershipUnavailable", arguments: layout{object, set, tag}},
	RequestAttributeOwnershipRelease:                 {name: "requestAttributeOwnershipRelease", arguments: layout{object, set, tag}},
	ConfirmAttributeOwnershipAcquisitionCancellation: {name: "confirmAttributeOwnershipAcquisitionCancellation", arguments: layout{object, set}},
	InformAttributeOwnership:                         {name: "informAttributeOwnership", arguments: layout{object, set, federate}},
	AttributeIsNotOwned:                              {name: "attributeIsNotOwned", arguments: layout{object, set}},
	AttributeIsOwnedByRTI:                            {name: "attributeIsOwnedByRTI", arguments: layout{object, set}},
	TimeRegulationEnabled:                            {name: "timeRegulationEnabled", arguments: layout{time}},
	TimeConstrainedEnabled:                           {name: "timeConstrainedEnabled", arguments: layout{time}},
	TimeAdvanceGrant:                                 {name: "timeAdvanceGrant", arguments: layout{time}},
	RequestRetraction:                                {name: "requestRetraction", arguments: layout{retraction}},
}
