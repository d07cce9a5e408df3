package wire

// A Service is a call, by its field number in a request. That of its response is one more.
type Service uint32

// The services that the server has.
const (
	Connect                                       Service = 1
	ConnectWithCredentials                        Service = 2
	ConnectWithConfiguration                      Service = 3
	ConnectWithConfigurationAndCredentials        Service = 4
	Disconnect                                    Service = 5
	CreateFederationExecution                     Service = 6
	CreateFederationExecutionWithTime             Service = 7
	CreateFederationExecutionWithModules          Service = 8
	CreateFederationExecutionWithModulesAndTime   Service = 9
	CreateFederationExecutionWithMIM              Service = 10
	CreateFederationExecutionWithMIMAndTime       Service = 11
	DestroyFederationExecution                    Service = 12
	ListFederationExecutions                      Service = 13
	JoinFederationExecution                       Service = 15
	JoinFederationExecutionWithModules            Service = 16
	JoinFederationExecutionWithName               Service = 17
	JoinFederationExecutionWithNameAndModules     Service = 18
	ResignFederationExecution                     Service = 19
	RegisterFederationSynchronizationPoint        Service = 20
	RegisterFederationSynchronizationPointWithSet Service = 21
	SynchronizationPointAchieved                  Service = 22
	PublishObjectClassAttributes                  Service = 35
	UnpublishObjectClass                          Service = 36
	UnpublishObjectClassAttributes                Service = 37
	PublishInteractionClass                       Service = 38
	UnpublishInteractionClass                     Service = 39
	PublishObjectClassDirectedInteractions        Service = 40
	SubscribeObjectClassAttributes                Service = 43
	SubscribeObjectClassAttributesPassively       Service = 45
	UnsubscribeObjectClass                        Service = 47
	UnsubscribeObjectClassAttributes              Service = 48
	SubscribeInteractionClass                     Service = 49
	SubscribeInteractionClassPassively            Service = 50
	UnsubscribeInteractionClass                   Service = 51
	SubscribeObjectClassDirectedInteractions      Service = 52
	ReserveObjectInstanceName                     Service = 56
	ReleaseObjectInstanceName                     Service = 57
	ReserveMultipleObjectInstanceNames            Service = 58
	ReleaseMultipleObjectInstanceNames            Service = 59
	RegisterObjectInstance                        Service = 60
	RegisterObjectInstanceWithName                Service = 61
	UpdateAttributeValues                         Service = 62
	UpdateAttributeValuesWithTime                 Service = 63
	SendInteraction                               Service = 64
	SendInteractionWithTime                       Service = 65
	SendDirectedInteraction                       Service = 66
	DeleteObjectInstance                          Service = 68
	DeleteObjectInstanceWithTime                  Service = 69
	LocalDeleteObjectInstance                     Service = 70
	RequestInstanceAttributeValueUpdate           Service = 71
	RequestClassAttributeValueUpdate              Service = 72
	UnconditionalAttributeOwnershipDivestiture    Service = 78
	NegotiatedAttributeOwnershipDivestiture       Service = 79
	ConfirmDivestiture                            Service = 80
	AttributeOwnershipAcquisition                 Service = 81
	AttributeOwnershipAcquisitionIfAvailable      Service = 82
	AttributeOwnershipReleaseDenied               Service = 83
	AttributeOwnershipDivestitureIfWanted         Service = 84
	CancelNegotiatedAttributeOwnershipDivestiture Service = 85
	CancelAttributeOwnershipAcquisition           Service = 86
	QueryAttributeOwnership                       Service = 87
	IsAttributeOwnedByFederate                    Service = 88
	EnableTimeRegulation                          Service = 89
	DisableTimeRegulation                         Service = 90
	EnableTimeConstrained                         Service = 91
	DisableTimeConstrained                        Service = 92
	TimeAdvanceRequest                            Service = 93
	TimeAdvanceRequestAvailable                   Service = 94
	NextMessageRequest                            Service = 95
	NextMessageRequestAvailable                   Service = 96
	EnableAsynchronousDelivery                    Service = 98
	DisableAsynchronousDelivery                   Service = 99
	QueryGALT                                     Service = 100
	QueryLogicalTime                              Service = 101
	QueryLITS                                     Service = 102
	ModifyLookahead                               Service = 103
	QueryLookahead                                Service = 104
	Retract                                       Service = 105
	ChangeAttributeOrderType                      Service = 106
	ChangeDefaultAttributeOrderType               Service = 107
	ChangeInteractionOrderType                    Service = 108
	CreateRegion                                  Service = 109
	CommitRegionModifications                     Service = 110
	DeleteRegion                                  Service = 111
	RegisterObjectInstanceWithRegions             Service = 112
	RegisterObjectInstanceWithNameAndRegions      Service = 113
	AssociateRegionsForUpdates                    Service = 114
	UnassociateRegionsForUpdates                  Service = 115
	SubscribeObjectClassAttributesWithRegions     Service = 116
	UnsubscribeObjectClassAttributesWithRegions   Service = 118
	SubscribeInteractionClassWithRegions          Service = 119
	UnsubscribeInteractionClassWithRegions        Service = 120
	SendInteractionWithRegions                    Service = 121
	SendInteractionWithRegionsAndTime             Service = 122
	RequestAttributeValueUpdateWithRegions        Service = 123
	GetFederateHandle                             Service = 124
	GetFederateName                               Service = 125
	GetObjectClassHandle                          Service = 126
	GetObjectClassName                            Service = 127
	GetKnownObjectClassHandle                     Service = 128
	GetObjectInstanceHandle                       Service = 129
	GetObjectInstanceName                         Service = 130
	GetAttributeHandle                            Service = 131
	GetAttributeName                              Service = 132
	GetInteractionClassHandle                     Service = 135
	GetInteractionClassName                       Service = 136
	GetParameterHandle                            Service = 137
	GetParameterName                              Service = 138
	GetTransportationTypeHandle                   Service = 141
	GetTransportationTypeName                     Service = 142
	GetAvailableDimensionsForObjectClass          Service = 143
	GetAvailableDimensionsForInteractionClass     Service = 144
	GetDimensionHandle                            Service = 145
	GetDimensionName                              Service = 146
	GetDimensionUpperBound                        Service = 147
	GetDimensionHandleSet                         Service = 148
	GetRangeBounds                                Service = 149
	SetRangeBounds                                Service = 150
	GetObjectClassRelevanceAdvisorySwitch         Service = 156
	SetObjectClassRelevanceAdvisorySwitch         Service = 157
	GetAttributeRelevanceAdvisorySwitch           Service = 158
	SetAttributeRelevanceAdvisorySwitch           Service = 159
	GetAttributeScopeAdvisorySwitch               Service = 160
	SetAttributeScopeAdvisorySwitch               Service = 161
	GetInteractionRelevanceAdvisorySwitch         Service = 162
	SetInteractionRelevanceAdvisorySwitch         Service = 163
	GetConveyRegionDesignatorSetsSwitch           Service = 164
	SetConveyRegionDesignatorSetsSwitch           Service = 165
	GetAutomaticResignDirective                   Service = 166
	SetAutomaticResignDirective                   Service = 167
)

// services has the layout of each call that is served, and just the name of the others.
var services = [...]signature{
	Connect:                                       {name: "connect", result: layout{nothing}},
	ConnectWithCredentials:                        {name: "connectWithCredentials", arguments: layout{credentials}, result: layout{nothing}},
	ConnectWithConfiguration:                      {name: "connectWithConfiguration", arguments: layout{configuration}, result: layout{nothing}},
	ConnectWithConfigurationAndCredentials:        {name: "connectWithConfigurationAndCredentials", arguments: layout{configuration, credentials}, result: layout{nothing}},
	Disconnect:                                    {name: "disconnect"},
	CreateFederationExecution:                     {name: "createFederationExecution", arguments: layout{federation, module}},
	CreateFederationExecutionWithTime:             {name: "createFederationExecutionWithTime", arguments: layout{federation, module, timeName}},
	CreateFederationExecutionWithModules:          {name: "createFederationExecutionWithModules", arguments: layout{federation, modules}},
	CreateFederationExecutionWithModulesAndTime:   {name: "createFederationExecutionWithModulesAndTime", arguments: layout{federation, modules, timeName}},
	CreateFederationExecutionWithMIM:              {name: "createFederationExecutionWithMIM", arguments: layout{federation, modules, mim}},
	CreateFederationExecutionWithMIMAndTime:       {name: "createFederationExecutionWithMIMAndTime", arguments: layout{federation, modules, mim, timeName}},
	DestroyFederationExecution:                    {name: "destroyFederationExecution", arguments: layout{federation}},
	ListFederationExecutions:                      {name: "listFederationExecutions"},
	14:                                            {name: "listFederationExecutionMembers"},
	JoinFederationExecution:                       {name: "joinFederationExecution", arguments: layout{federateType, federation}, result: layout{joined}},
	JoinFederationExecutionWithModules:            {name: "joinFederationExecutionWithModules", arguments: layout{federateType, federation, modules}, result: layout{joined}},
	JoinFederationExecutionWithName:               {name: "joinFederationExecutionWithName", arguments: layout{name, federateType, federation}, result: layout{joined}},
	JoinFederationExecutionWithNameAndModules:     {name: "joinFederationExecutionWithNameAndModules", arguments: layout{name, federateType, federation, modules}, result: layout{joined}},
	ResignFederationExecution:                     {name: "resignFederationExecution", arguments: layout{number}},
	RegisterFederationSynchronizationPoint:        {name: "registerFederationSynchronizationPoint", arguments: layout{name, tag}},
	RegisterFederationSynchronizationPointWithSet: {name: "registerFederationSynchronizationPointWithSet", arguments: layout{name, tag, set}},
	SynchronizationPointAchieved:                  {name: "synchronizationPointAchieved", arguments: layout{name, flag}},
	23:                                            {name: "requestFederationSave"},
	24:                                            {name: "requestFederationSaveWithTime"},
	25:                                            {name: "federateSaveBegun"},
	26:                                            {name: "federateSaveComplete"},
	27:                                            {name: "federateSaveNotComplete"},
	28:                                            {name: "abortFederationSave"},
	29:                                            {name: "queryFederationSaveStatus"},
	30:                                            {name: "requestFederationRestore"},
	31:                                            {name: "federateRestoreComplete"},
	32:                                            {name: "federateRestoreNotComplete"},
	33:                                            {name: "abortFederationRestore"},
	34:                                            {name: "queryFederationRestoreStatus"},
	PublishObjectClassAttributes:                  {name: "publishObjectClassAttributes", arguments: layout{class, set}},
	UnpublishObjectClass:                          {name: "unpublishObjectClass", arguments: layout{class}},
	UnpublishObjectClassAttributes:                {name: "unpublishObjectClassAttributes", arguments: layout{class, set}},
	PublishInteractionClass:                       {name: "publishInteractionClass", arguments: layout{class}},
	UnpublishInteractionClass:                     {name: "unpublishInteractionClass", arguments: layout{class}},
	PublishObjectClassDirectedInteractions:        {name: "publishObjectClassDirectedInteractions", arguments: layout{class, set}},
	41:                                            {name: "unpublishObjectClassDirectedInteractions"},
	42:                                            {name: "unpublishObjectClassDirectedInteractionsWithSet"},
	SubscribeObjectClassAttributes:                {name: "subscribeObjectClassAttributes", arguments: layout{class, set}},
	44:                                            {name: "subscribeObjectClassAttributesWithRate"},
	SubscribeObjectClassAttributesPassively:       {name: "subscribeObjectClassAttributesPassively", arguments: layout{class, set}},
	46:                                            {name: "subscribeObjectClassAttributesPassivelyWithRate"},
	UnsubscribeObjectClass:                        {name: "unsubscribeObjectClass", arguments: layout{class}},
	UnsubscribeObjectClassAttributes:              {name: "unsubscribeObjectClassAttributes", arguments: layout{class, set}},
	SubscribeInteractionClass:                     {name: "subscribeInteractionClass", arguments: layout{class}},
	SubscribeInteractionClassPassively:            {name: "subscribeInteractionClassPassively", arguments: layout{class}},
	UnsubscribeInteractionClass:                   {name: "unsubscribeInteractionClass", arguments: layout{class}},
	SubscribeObjectClassDirectedInteractions:      {name: "subscribeObjectClassDirectedInteractions", arguments: layout{class, set}},
	53:                                            {name: "subscribeObjectClassDirectedInteractionsUniversally"},
	54:                                            {name: "unsubscribeObjectClassDirectedInteractions"},
	55:                                            {name: "unsubscribeObjectClassDirectedInteractionsWithSet"},
	ReserveObjectInstanceName:                     {name: "reserveObjectInstanceName", arguments: layout{name}},
	ReleaseObjectInstanceName:                     {name: "releaseObjectInstanceName", arguments: layout{name}},
	ReserveMultipleObjectInstanceNames:            {name: "reserveMultipleObjectInstanceNames", arguments: layout{names}},
	ReleaseMultipleObjectInstanceNames:            {name: "releaseMultipleObjectInstanceNames", arguments: layout{names}},
	RegisterObjectInstance:                        {name: "registerObjectInstance", arguments: layout{class}, result: layout{object}},
	RegisterObjectInstanceWithName:                {name: "registerObjectInstanceWithName", arguments: layout{class, name}, result: layout{object}},
	UpdateAttributeValues:                         {name: "updateAttributeValues", arguments: layout{object, values, tag}},
	UpdateAttributeValuesWithTime:                 {name: "updateAttributeValuesWithTime", arguments: layout{object, values, tag, time}, result: layout{retractable}},
	SendInteraction:                               {name: "sendInteraction", arguments: layout{class, values, tag}},
	SendInteractionWithTime:                       {name: "sendInteractionWithTime", arguments: layout{class, values, tag, time}, result: layout{retractable}},
	SendDirectedInteraction:                       {name: "sendDirectedInteraction", arguments: layout{class, object, values, tag}},
	67:                                            {name: "sendDirectedInteractionWithTime"},
	DeleteObjectInstance:                          {name: "deleteObjectInstance", arguments: layout{object, tag}},
	DeleteObjectInstanceWithTime:                  {name: "deleteObjectInstanceWithTime", arguments: layout{object, tag, time}, result: layout{retractable}},
	LocalDeleteObjectInstance:                     {name: "localDeleteObjectInstance", arguments: layout{object}},
	RequestInstanceAttributeValueUpdate:           {name: "requestInstanceAttributeValueUpdate", arguments: layout{object, set, tag}},
	RequestClassAttributeValueUpdate:              {name: "requestClassAttributeValueUpdate", arguments: layout{class, set, tag}},
	73:                                            {name: "requestAttributeTransportationTypeChange"},
	74:                                            {name: "changeDefaultAttributeTransportationType"},
	75:                                            {name: "queryAttributeTransportationType"},
	76:                                            {name: "requestInteractionTransportationTypeChange"},
	77:                                            {name: "queryInteractionTransportationType"},
	UnconditionalAttributeOwnershipDivestiture:    {name: "unconditionalAttributeOwnershipDivestiture", arguments: layout{object, set, tag}},
	NegotiatedAttributeOwnershipDivestiture:       {name: "negotiatedAttributeOwnershipDivestiture", arguments: layout{object, set, tag}},
	ConfirmDivestiture:                            {name: "confirmDivestiture", arguments: layout{object, set, tag}},
	AttributeOwnershipAcquisition:                 {name: "attributeOwnershipAcquisition", arguments: layout{object, set, tag}},
	AttributeOwnershipAcquisitionIfAvailable:      {name: "attributeOwnershipAcquisitionIfAvailable", arguments: layout{object, set, tag}},
	AttributeOwnershipReleaseDenied:               {name: "attributeOwnershipReleaseDenied", arguments: layout{object, set, tag}},
	AttributeOwnershipDivestitureIfWanted:         {name: "attributeOwnershipDivestitureIfWanted", arguments: layout{object, set, tag}, result: layout{set}},
	CancelNegotiatedAttributeOwnershipDivestiture: {name: "cancelNegotiatedAttributeOwnershipDivestiture", arguments: layout{object, set}},
	CancelAttributeOwnershipAcquisition:           {name: "cancelAttributeOwnershipAcquisition", arguments: layout{object, set}},
	QueryAttributeOwnership:                       {name: "queryAttributeOwnership", arguments: layout{object, set}},
	IsAttributeOwnedByFederate:                    {name: "isAttributeOwnedByFederate", arguments: layout{object, member}, result: layout{flag}},
	EnableTimeRegulation:                          {name: "enableTimeRegulation", arguments: layout{time}},
	DisableTimeRegulation:                         {name: "disableTimeRegulation"},
	EnableTimeConstrained:                         {name: "enableTimeConstrained"},
	DisableTimeConstrained:                        {name: "disableTimeConstrained"},
	TimeAdvanceRequest:                            {name: "timeAdvanceRequest", arguments: layout{time}},
	TimeAdvanceRequestAvailable:                   {name: "timeAdvanceRequestAvailable", arguments: layout{time}},
	NextMessageRequest:                            {name: "nextMessageRequest", arguments: layout{time}},
	NextMessageRequestAvailable:                   {name: "nextMessageRequestAvailable", arguments: layout{time}},
	97:                                            {name: "flushQueueRequest"},
	EnableAsynchronousDelivery:                    {name: "enableAsynchronousDelivery"},
	DisableAsynchronousDelivery:                   {name: "disableAsynchronousDelivery"},
	QueryGALT:                                     {name: "queryGALT", result: layout{timeIfAny}},
	QueryLogicalTime:                              {name: "queryLogicalTime", result: layout{time}},
	QueryLITS:                                     {name: "queryLITS", result: layout{timeIfAny}},
	ModifyLookahead:                               {name: "modifyLookahead", arguments: layout{time}},
	QueryLookahead:                                {name: "queryLookahead", result: layout{time}},
	Retract:                                       {name: "retract", arguments: layout{retraction}},
	ChangeAttributeOrderType:                      {name: "changeAttributeOrderType", arguments: layout{object, set, number}},
	ChangeDefaultAttributeOrderType:               {name: "changeDefaultAttributeOrderType", arguments: layout{class, set, number}},
	ChangeInteractionOrderType:                    {name: "changeInteractionOrderType", arguments: layout{class, number}},
	CreateRegion:                                  {name: "createRegion", arguments: layout{set}, result: layout{region}},
	CommitRegionModifications:                     {name: "commitRegionModifications", arguments: layout{set}},
	DeleteRegion:                                  {name: "deleteRegion", arguments: layout{region}},
	RegisterObjectInstanceWithRegions:             {name: "registerObjectInstanceWithRegions", arguments: layout{class, pairs}, result: layout{object}},
	RegisterObjectInstanceWithNameAndRegions:      {name: "registerObjectInstanceWithNameAndRegions", arguments: layout{class, pairs, name}, result: layout{object}},
	AssociateRegionsForUpdates:                    {name: "associateRegionsForUpdates", arguments: layout{object, pairs}},
	UnassociateRegionsForUpdates:                  {name: "unassociateRegionsForUpdates", arguments: layout{object, pairs}},
	SubscribeObjectClassAttributesWithRegions:     {name: "subscribeObjectClassAttributesWithRegions", arguments: layout{class, pairs, flag}},
	117: {name: "subscribeObjectClassAttributesWithRegionsAndRate"},
	UnsubscribeObjectClassAttributesWithRegions: {name: "unsubscribeObjectClassAttributesWithRegions", arguments: layout{class, pairs}},
	SubscribeInteractionClassWithRegions:        {name: "subscribeInteractionClassWithRegions", arguments: layout{class, flag, set}},
	UnsubscribeInteractionClassWithRegions:      {name: "unsubscribeInteractionClassWithRegions", arguments: layout{class, set}},
	SendInteractionWithRegions:                  {name: "sendInteractionWithRegions", arguments: layout{class, values, set, tag}},
	SendInteractionWithRegionsAndTime:           {name: "sendInteractionWithRegionsAndTime", arguments: layout{class, values, set, tag, time}, result: layout{retractable}},
	RequestAttributeValueUpdateWithRegions:      {name: "requestAttributeValueUpdateWithRegions", arguments: layout{class, pairs, tag}},
	GetFederateHandle:                           {name: "getFederateHandle", arguments: layout{name}, result: layout{federate}},
	GetFederateName:                             {name: "getFederateName", arguments: layout{federate}, result: layout{name}},
	GetObjectClassHandle:                        {name: "getObjectClassHandle", arguments: layout{name}, result: layout{class}},
	GetObjectClassName:                          {name: "getObjectClassName", arguments: layout{class}, result: layout{name}},
	GetKnownObjectClassHandle:                   {name: "getKnownObjectClassHandle", arguments: layout{object}, result: layout{class}},
	GetObjectInstanceHandle:                     {name: "getObjectInstanceHandle", arguments: layout{name}, result: layout{object}},
	GetObjectInstanceName:                       {name: "getObjectInstanceName", arguments: layout{object}, result: layout{name}},
	GetAttributeHandle:                          {name: "getAttributeHandle", arguments: layout{class, name}, result: layout{member}},
	GetAttributeName:                            {name: "getAttributeName", arguments: layout{class, member}, result: layout{name}},
	133:                                         {name: "getUpdateRateValue"},
	134:                                         {name: "getUpdateRateValueForAttribute"},
	GetInteractionClassHandle:                   {name: "getInteractionClassHandle", arguments: layout{name}, result: layout{class}},
	GetInteractionClassName:                     {name: "getInteractionClassName", arguments: layout{class}, result: layout{name}},
	GetParameterHandle:                          {name: "getParameterHandle", arguments: layout{class, name}, result: layout{member}},
	GetParameterName:                            {name: "getParameterName", arguments: layout{class, member}, result: layout{name}},
	139:                                         {name: "getOrderType"},
	140:                                         {name: "getOrderName"},
	GetTransportationTypeHandle:                 {name: "getTransportationTypeHandle", arguments: layout{name}, result: layout{transport}},
	GetTransportationTypeName:                   {name: "getTransportationTypeName", arguments: layout{transport}, result: layout{name}},
	GetAvailableDimensionsForObjectClass:        {name: "getAvailableDimensionsForObjectClass", arguments: layout{class}, result: layout{set}},
	GetAvailableDimensionsForInteractionClass:   {name: "getAvailableDimensionsForInteractionClass", arguments: layout{class}, result: layout{set}},
	GetDimensionHandle:                          {name: "getDimensionHandle", arguments: layout{name}, result: layout{dimension}},
	GetDimensionName:                            {name: "getDimensionName", arguments: layout{dimension}, result: layout{name}},
	GetDimensionUpperBound:                      {name: "getDimensionUpperBound", arguments: layout{dimension}, result: layout{number}},
	GetDimensionHandleSet:                       {name: "getDimensionHandleSet", arguments: layout{region}, result: layout{set}},
	GetRangeBounds:                              {name: "getRangeBounds", arguments: layout{region, dimension}, result: layout{bounds}},
	SetRangeBounds:                              {name: "setRangeBounds", arguments: layout{region, dimension, bounds}},
	151:                                         {name: "normalizeServiceGroup"},
	152:                                         {name: "normalizeFederateHandle"},
	153:                                         {name: "normalizeObjectClassHandle"},
	154:                                         {name: "normalizeInteractionClassHandle"},
	155:                                         {name: "normalizeObjectInstanceHandle"},
	GetObjectClassRelevanceAdvisorySwitch:       {name: "getObjectClassRelevanceAdvisorySwitch", result: layout{flag}},
	SetObjectClassRelevanceAdvisorySwitch:       {name: "setObjectClassRelevanceAdvisorySwitch", arguments: layout{flag}},
	GetAttributeRelevanceAdvisorySwitch:         {name: "getAttributeRelevanceAdvisorySwitch", result: layout{flag}},
	SetAttributeRelevanceAdvisorySwitch:         {name: "setAttributeRelevanceAdvisorySwitch", arguments: layout{flag}},
	GetAttributeScopeAdvisorySwitch:             {name: "getAttributeScopeAdvisorySwitch", result: layout{flag}},
	SetAttributeScopeAdvisorySwitch:             {name: "setAttributeScopeAdvisorySwitch", arguments: layout{flag}},
	GetInteractionRelevanceAdvisorySwitch:       {name: "getInteractionRelevanceAdvisorySwitch", result: layout{flag}},
	SetInteractionRelevanceAdvisorySwitch:       {name: "setInteractionRelevanceAdvisorySwitch", arguments: layout{flag}},
	GetConveyRegionDesignatorSetsSwitch:         {name: "getConveyRegionDesignatorSetsSwitch", result: layout{flag}},
	SetConveyRegionDesignatorSetsSwitch:         {name: "setConveyRegionDesignatorSetsSwitch", arguments: layout{flag}},
	GetAutomaticResignDirective:                 {name: "getAutomaticResignDirective", result: layout{number}},
	SetAutomaticResignDirective:                 {name: "setAutomaticResignDirective", arguments: layout{number}},
	168:                                         {name: "getServiceReportingSwitch"},
	169:                                         {name: "setServiceReportingSwitch"},
	170:                                         {name: "getExceptionReportingSwitch"},
	171:                                         {name: "setExceptionReportingSwitch"},
	172:                                         {name: "getSendServiceReportsToFileSwitch"},
	173:                                         {name: "setSendServiceReportsToFileSwitch"},
	174:                                         {name: "getAutoProvideSwitch"},
	175:                                         {name: "getDelaySubscriptionEvaluationSwitch"},
	176:                                         {name: "getAdvisoriesUseKnownClassSwitch"},
	177:                                         {name: "getAllowRelaxedDDMSwitch"},
	178:                                         {name: "getNonRegulatedGrantSwitch"},
}
